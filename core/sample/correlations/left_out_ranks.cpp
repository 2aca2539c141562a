// Both rank correlations are T_xy / √(T_xx T_yy), where, over the rows that have x and y,
//
//   Kendall's  T_xy = Σ_rs  sign(x_r - x_s) sign(y_r - y_s),
//   Spearman's T_xy = Σ_rst sign(x_r - x_s) sign(y_r - y_t).
//
// If rows have weights, each T is a polynomial in them whose terms all have the degree d = 2 or 3.
// Call its derivative in a row's weight, divided by d, that row's part; the parts add up to T. So
// spreading a group's weight over the other rows changes T by d times what it changes their sum.
// That includes the change in the ranks of the rows that stay. The three T are updated separately,
// which keeps the ratio accurate when a few rows hold most of a variable's spread.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <optional>
#include <utility>

#include "core/sample/correlations/kernels.hpp"
#include "core/sample/correlations/left_out.hpp"
#include "core/sample/correlations/levels.hpp"
#include "core/sample/correlations/pairs.hpp"

namespace eagl {
namespace {

// The latent correlation is amplitude × sin(angle × the rank correlation).
struct RankStatistic {
  int degree;
  double amplitude;
  double angle;
};

constexpr RankStatistic kKendallStatistic{2, 1, std::numbers::pi / 2};
constexpr RankStatistic kSpearmanStatistic{3, 2, std::numbers::pi / 6};

// The groups' parts of T_xx, without the rows `left_out`. Of N rows, one that is tied with t,
// itself included, has the part N - t for Kendall and (N² - t²) / 3 for Spearman.
PerGroup parts_of_spread(const Ranks& x, const std::vector<int>& left_out, const PerGroup& shared,
                         int degree, const GroupRuns& groups) {
  const auto power = [&](double count) { return degree == 2 ? count : count * count / 3; };
  const double all = power(shared.sum());
  if (!x.has_ties()) {
    return shared * (all - power(1));
  }

  std::vector<double> parts(x.counts.begin(), x.counts.end());
  for (const int row : left_out) {
    --parts[x.level[row]];
  }
  for (double& part : parts) {
    part = all - power(part);
  }
  parts.back() = 0;
  PerGroup sums = groups.sums([&](int row) { return parts[x.level[row]]; });
  for (const int row : left_out) {
    sums[groups.of(row)] -= parts[x.level[row]];
  }
  return sums;
}

// All the variables, with what is the same for most pairs: a variable's ranks and its T_xx, if the
// other variable takes none of its rows away.
class RankedVariables {
 public:
  RankedVariables(const Matrix& rows, const GroupRuns& groups, RankStatistic statistic,
                  const std::atomic<bool>* stop)
      : groups_(groups), statistic_(statistic), variables_(grouped_variables(rows, groups, stop)) {
    for (const GroupedVariable& x : variables_) {
      ranks_.push_back(centred_ranks(x.ranks, {}).of_level);
      spreads_.push_back(spread(x, {}, x.counts));
    }
  }

  const GroupedVariable& operator[](Index i) const { return variables_[i]; }

  // The centred ranks of variable i's levels among the rows of j. `room` may hold them.
  const std::vector<int>& ranks(Index i, Index j, std::vector<int>& room) const {
    if (keeps_rows(i, j)) {
      return ranks_[i];
    }
    room = centred_ranks(variables_[i].ranks, variables_[j].gaps).of_level;
    return room;
  }

  const std::vector<GroupedVariable>& all() const { return variables_; }

  // From the groups' parts of T_xy.
  PairChanges changes(Index i, Index j, const PerGroup& parts, const PerGroup& shared) const {
    const auto spread_of = [&](Index own, Index other, Sums& room) -> const Sums& {
      if (keeps_rows(own, other)) {
        return spreads_[own];
      }
      room = spread(variables_[own], variables_[other].gaps, shared);
      return room;
    };
    Sums x_room;
    Sums y_room;
    return latent(sums(parts, shared), spread_of(i, j, x_room), spread_of(j, i, y_room));
  }

 private:
  // One T, with all rows and without each group.
  struct Sums {
    double whole = 0;
    PerGroup without;
  };

  bool keeps_rows(Index i, Index j) const {
    return variables_[j].gaps.empty() || variables_[j].gaps == variables_[i].gaps;
  }

  Sums sums(const PerGroup& parts, const PerGroup& shared) const {
    const double whole = parts.sum();
    return {whole, whole + statistic_.degree * reweighted(parts, shared)};
  }

  Sums spread(const GroupedVariable& x, const std::vector<int>& left_out,
              const PerGroup& shared) const {
    return sums(parts_of_spread(x.ranks, left_out, shared, statistic_.degree, groups_), shared);
  }

  // sin(a + 2h) - sin a = 2 cos(a + h) sin h, which loses no digits in single precision.
  PairChanges latent(const Sums& xy, const Sums& xx, const Sums& yy) const {
    constexpr double kAlmostOne = 1 - 1e-12;  // but for rounding
    const double rank = xy.whole / std::sqrt(xx.whole * yy.whole);
    if (std::abs(rank) > kAlmostOne) {
      return {.whole = std::copysign(1, rank)};
    }
    const double angle = statistic_.angle * rank;
    const PerGroup halves =
        statistic_.angle / 2 * (xy.without / (xx.without * yy.without).sqrt() - rank);
    Eigen::ArrayXf changes = halves.cast<float>();
    changes = static_cast<float>(2 * statistic_.amplitude) *
              (static_cast<float>(angle) + changes).cos() * changes.sin();
    return {statistic_.amplitude * std::sin(angle), std::move(changes)};
  }

  const GroupRuns& groups_;
  RankStatistic statistic_;
  std::vector<GroupedVariable> variables_;
  std::vector<std::vector<int>> ranks_;
  std::vector<Sums> spreads_;
};

// Takes sums by level, of which the last is for gaps and the others add up to 0. Each becomes the
// sum over the higher levels less that over the lower ones, and the last 0.
void to_higher_less_lower(std::vector<std::int64_t>& sums) {
  std::int64_t lower = 0;
  for (std::int64_t& sum : sums) {
    const std::int64_t own = sum;
    sum = -2 * lower - own;
    lower += own;
  }
  sums.back() = 0;
}

// With the centred ranks a and b, row s has the part
//   (a_s b_s + Σ_r sign(x_r - x_s) b_r + Σ_r sign(y_r - y_s) a_r) / 3.
PerGroup spearman_parts(const RankedVariables& variables, Index i, Index j,
                        const GroupRuns& groups) {
  std::vector<int> x_room;
  std::vector<int> y_room;
  const int* a = variables.ranks(i, j, x_room).data();
  const int* b = variables.ranks(j, i, y_room).data();
  const std::vector<int>& x = variables[i].ranks.level;
  const std::vector<int>& y = variables[j].ranks.level;

  std::vector<std::int64_t> by_x(variables[i].ranks.levels + 1);
  std::vector<std::int64_t> by_y(variables[j].ranks.levels + 1);
  PerGroup parts = groups.sums([&](int row) {
    const std::int64_t x_rank = a[x[row]];
    const std::int64_t y_rank = b[y[row]];
    by_x[x[row]] += y_rank;
    by_y[y[row]] += x_rank;
    return static_cast<double>(x_rank * y_rank);
  });
  to_higher_less_lower(by_x);
  to_higher_less_lower(by_y);
  parts += groups.sums([&](int row) { return static_cast<double>(by_x[x[row]] + by_y[y[row]]); });
  for (const int row : variables[j].gaps) {
    parts[groups.of(row)] -= static_cast<double>(by_x[x[row]]);
  }
  for (const int row : variables[i].gaps) {
    parts[groups.of(row)] -= static_cast<double>(by_y[y[row]]);
  }
  return parts / 3;
}

// A row for each variable on one side of a tile of pairs.
template <class Value>
using TileSide = Eigen::Array<Value, kWalkedAtOnce, Eigen::Dynamic>;
static_assert(kWalkedAtOnce == kChangesTile);

TileSide<std::int32_t> ranks_of_side(const RankedVariables& variables, Index first, Index n) {
  TileSide<std::int32_t> side = TileSide<std::int32_t>::Zero(kChangesTile, n);
  for (Index j = first; j < std::min(first + kChangesTile, std::ssize(variables.all())); ++j) {
    std::vector<int> room;
    const std::vector<int>& ranks = variables.ranks(j, j, room);
    for (Index row = 0; row < n; ++row) {
      side(j - first, row) = ranks[variables[j].ranks.level[row]];
    }
  }
  return side;
}

// Row s has the part Σ_r sign(x_s - x_r) sign(y_s - y_r). The signs of y add up to its centred
// rank, so those for the rows with a higher x follow from the others.
PerGroup kendall_parts(const RankedVariables& variables, Index i, Index j,
                       const GroupRuns& groups) {
  const Ranks& x = variables[i].ranks;
  const Ranks& y = variables[j].ranks;
  Eigen::Matrix<int, Eigen::Dynamic, 4> room(x.order.size(), 4);
  int* rows = room.col(0).data();
  int* x_levels = room.col(1).data();
  int* y_levels = room.col(2).data();
  int* signs = room.col(3).data();
  std::size_t count = 0;
  for (const int row : x.order) {
    rows[count] = row;
    x_levels[count] = x.level[row];
    y_levels[count] = y.level[row];
    count += y.level[row] != y.levels;
  }
  signs_below({x_levels, count}, {y_levels, count}, y.levels, signs);

  std::vector<int> y_room;
  const std::vector<int>& ranks = variables.ranks(j, i, y_room);
  PerGroup parts = PerGroup::Zero(groups.count());
  for (std::size_t k = 0; k < count; ++k) {
    parts[groups.of(rows[k])] += signs[k] - ranks[y_levels[k]];
  }
  return parts;
}

// The same for two variables with few levels, where all rows of a cell have the same part.
PerGroup kendall_parts_of_cells(const ContingencyTable& table, const Ranks& x, const Ranks& y,
                                const GroupRuns& groups) {
  Eigen::Matrix<double, kMostLevels + 1, kMostLevels + 1> parts;
  parts.setZero();
  parts.topLeftCorner(x.levels, y.levels) = table;
  const auto to_lower_less_higher = [](auto&& line) {
    double balance = -line.sum();
    for (double& entry : line) {
      const double own = entry;
      entry = balance + own;
      balance += 2 * own;
    }
  };
  for (int b = 0; b < y.levels; ++b) {
    to_lower_less_higher(parts.col(b).head(x.levels));
  }
  for (int a = 0; a < x.levels; ++a) {
    to_lower_less_higher(parts.row(a).head(y.levels));
  }
  return groups.sums([&](int row) { return parts(x.level[row], y.level[row]); });
}

}  // namespace

// If two variables have the same gaps, their ranks do not depend on the pair. One walk along the
// order of x then gives half of the parts for a whole side of a tile, and walks along y the rest.
CorrelationChanges spearman_changes(const Matrix& rows, const GroupRuns& groups,
                                    const std::atomic<bool>* stop) {
  const RankedVariables variables(rows, groups, kSpearmanStatistic, stop);
  const auto sides =
      map_columns((rows.cols() + kChangesTile - 1) / kChangesTile, stop,
                  [&](Index k) { return ranks_of_side(variables, k * kChangesTile, rows.rows()); });
  return changes_of_tiles(variables.all(), groups, stop, [&](Index top, Index) -> EstimateChanges {
    // For the variables of the two sides, each when it is first needed.
    return [&, top, walks = std::vector<TileSide<double>>(std::size_t{2} * kChangesTile)](
               Index i, Index j, const PerGroup& shared) mutable {
      if (variables[i].gaps != variables[j].gaps) {
        return variables.changes(i, j, spearman_parts(variables, i, j, groups), shared);
      }
      const auto half = [&](Index own, Index other) {
        auto& walk = walks[own % kChangesTile + (own < top + kChangesTile ? 0 : kChangesTile)];
        if (walk.size() == 0) {
          walk.setZero(kChangesTile, groups.count());
          add_rank_walk(variables[own].ranks, sides[other / kChangesTile].data(),
                        groups.of_rows().data(), walk.data());
        }
        return walk.row(other % kChangesTile).transpose();
      };
      return variables.changes(i, j, (half(i, j) + half(j, i)) / 3, shared);
    };
  });
}

CorrelationChanges kendall_changes(const Matrix& rows, const GroupRuns& groups,
                                   const std::atomic<bool>* stop) {
  const RankedVariables variables(rows, groups, kKendallStatistic, stop);
  const auto items =
      map_columns(rows.cols(), stop, [&](Index j) { return level_sets(column_of(rows, j)); });
  const auto parts = [&](Index i, Index j) {
    const Ranks& x = variables[i].ranks;
    const Ranks& y = variables[j].ranks;
    const std::optional<LevelSets>& x_sets = items[i];
    const std::optional<LevelSets>& y_sets = items[j];
    if (x_sets && y_sets) {
      return kendall_parts_of_cells(contingency_table(*x_sets, *y_sets), x, y, groups);
    }
    // The work grows with the number of levels of the second variable.
    return x.levels < y.levels ? kendall_parts(variables, j, i, groups)
                               : kendall_parts(variables, i, j, groups);
  };
  return changes_of_pairs(variables.all(), groups, stop,
                          [&](Index i, Index j, const PerGroup& shared) {
                            return variables.changes(i, j, parts(i, j), shared);
                          });
}

}  // namespace eagl
