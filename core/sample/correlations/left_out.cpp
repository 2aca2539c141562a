#include "core/sample/correlations/left_out.hpp"

#include <algorithm>
#include <cmath>

#include "core/sample/correlations/pairs.hpp"
#include "core/sample/moments.hpp"

namespace eagl {
namespace {

// Of x, among the rows that y has too: the value at one end of its order, with and without the
// group that holds the outermost row. Levels stand for the values.
struct OutermostLevel {
  int group = -1;
  int level = -1;
  int next_level = -1;  // -1 if no other group has such rows

  template <class Rows>
  OutermostLevel(Rows row, Rows end, const GroupedVariable& x, const GroupedVariable& y,
                 const GroupRuns& groups) {
    for (; row != end && next_level < 0; ++row) {
      if (y.has(*row) && groups.of(*row) != group) {
        (group < 0 ? level : next_level) = x.ranks.level[*row];
        group = group < 0 ? groups.of(*row) : group;
      }
    }
  }

  int without(int left_out) const { return left_out == group ? next_level : level; }
};

// Whether x varies on the rows that it shares with y. Only the groups that hold its least and its
// greatest value can end that by leaving.
class SharedRange {
 public:
  SharedRange(const GroupedVariable& x, const GroupedVariable& y, const GroupRuns& groups)
      : least_(x.ranks.order.begin(), x.ranks.order.end(), x, y, groups),
        greatest_(x.ranks.order.rbegin(), x.ranks.order.rend(), x, y, groups) {}

  bool varies() const { return least_.level != greatest_.level; }

  void mark_constant(Eigen::ArrayXf& changes) const {
    for (const int group : {least_.group, greatest_.group}) {
      if (least_.without(group) == greatest_.without(group)) {
        changes[group] = NAN;
      }
    }
  }

 private:
  OutermostLevel least_;
  OutermostLevel greatest_;
};

PairChanges changes_of_pair(const std::vector<GroupedVariable>& variables, Index i, Index j,
                            const GroupRuns& groups, const EstimateChanges& estimate) {
  const GroupedVariable& x = variables[i];
  const GroupedVariable& y = variables[j];
  PerGroup shared = x.counts;
  for (const int row : y.gaps) {
    shared[groups.of(row)] -= x.has(row);
  }
  const double rows = shared.sum();
  const SharedRange x_range(x, y, groups);
  const SharedRange y_range(y, x, groups);
  if (rows < kFewestSharedRows || !x_range.varies() || !y_range.varies()) {
    return {.whole = kNoEstimate};
  }

  PairChanges pair = estimate(i, j, shared);
  if (pair.changes.size() > 0) {
    x_range.mark_constant(pair.changes);
    y_range.mark_constant(pair.changes);
    if (rows - shared.maxCoeff() < kFewestSharedRows) {
      pair.changes = (rows - shared < kFewestSharedRows).select(NAN, pair.changes);
    }
  }
  return pair;
}

}  // namespace

void CorrelationChanges::without(int group, double factor, Matrix& correlations) const {
  const Index p = whole.cols();
  correlations.resize(p, p);
  for (Index j = 0; j < p; ++j) {
    correlations.col(j).head(j) =
        whole.col(j).head(j) + factor * changes[j].col(group).cast<double>();
    correlations.row(j).head(j) = correlations.col(j).head(j).transpose();
    correlations(j, j) = 1;
  }
}

std::vector<GroupedVariable> grouped_variables(const Matrix& rows, const GroupRuns& groups,
                                               const std::atomic<bool>* stop) {
  return map_columns(rows.cols(), stop,
                     [&](Index j) { return grouped_variable(column_of(rows, j), groups); });
}

CorrelationChanges changes_of_pairs(const std::vector<GroupedVariable>& variables,
                                    const GroupRuns& groups, const std::atomic<bool>* stop,
                                    const EstimateChanges& estimate) {
  return changes_of_tiles(variables, groups, stop,
                          [&](Index, Index) { return std::cref(estimate); });
}

CorrelationChanges changes_of_tiles(const std::vector<GroupedVariable>& variables,
                                    const GroupRuns& groups, const std::atomic<bool>* stop,
                                    const std::function<EstimateChanges(Index, Index)>& for_tile) {
  const Index p = std::ssize(variables);
  CorrelationChanges result{.whole = Matrix(p, p)};
  for (Index j = 0; j < p; ++j) {
    result.changes.emplace_back(j, groups.count());
  }
  fill_tiles(result.whole, kChangesTile, stop, [&](Index top, Index left) {
    return [&, estimate = for_tile(top, left)](Index i, Index j) {
      const PairChanges pair = changes_of_pair(variables, i, j, groups, estimate);
      if (pair.changes.size() > 0) {
        result.changes[j].row(i) = pair.changes;
      } else {
        result.changes[j].row(i).setConstant(NAN);
      }
      return pair.whole;
    };
  });
  return result;
}

Eigen::ArrayXf from_fisher_changes(double rho, const PerGroup& changes) {
  Eigen::ArrayXf steps = changes.cast<float>();
  steps = steps.tanh();
  return static_cast<float>(1 - rho * rho) * steps / (1 + static_cast<float>(rho) * steps);
}

bool is_perfectly_ordered(const Matrix& table) {
  bool concordant = false;
  bool discordant = false;
  Index lowest = table.rows();  // of the rows with counts in the columns so far
  Index highest = -1;
  for (Index b = 0; b < table.cols(); ++b) {
    const Index low = lowest;
    const Index high = highest;
    for (Index a = 0; a < table.rows(); ++a) {
      if (table(a, b) > 0) {
        concordant |= a > low;
        discordant |= a < high;
        lowest = std::min(lowest, a);
        highest = std::max(highest, a);
      }
    }
  }
  return !concordant || !discordant;
}

}  // namespace eagl
