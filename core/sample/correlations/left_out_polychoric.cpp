// A two-step estimate solves U(t, m) = 0, where U is the sum of the rows' scores in Fisher's t, and
// m are the two variables' margins: thresholds, or a mean and a deviation. Leaving out a group
// changes the weights of the rows and, through them, the margins. One Newton step then gives
//
//   Δt = -(ΔU + ∂U/∂m Δm) / (∂U/∂t).
//
// The derivatives are those of the observed scores, so they do not assume that the model holds. Δm
// is linear in the weights too, and so stays finite when a rare level vanishes with a group.
#include <cmath>
#include <numbers>
#include <utility>

#include "core/sample/correlations/cell_probabilities.hpp"
#include "core/sample/correlations/correlations.hpp"
#include "core/sample/correlations/kernels.hpp"
#include "core/sample/correlations/left_out.hpp"
#include "core/sample/correlations/margins.hpp"
#include "core/sample/correlations/pairs.hpp"

namespace eagl {
namespace {

struct ItemShifts {
  OrdinalMargin margin;
  Matrix shifts;  // entry (g, a) is the change of threshold a without group g
};

// Threshold a is the normal quantile of the share of the rows below level a.
ItemShifts item_shifts(LevelSets sets, const GroupedVariable& x, const GroupRuns& groups) {
  ItemShifts item{ordinal_margin(std::move(sets)),
                  Matrix::Zero(groups.count(), x.ranks.levels + 1)};
  Eigen::ArrayXXd counts = Eigen::ArrayXXd::Zero(groups.count(), x.ranks.levels);
  for (const int row : x.ranks.order) {
    ++counts(groups.of(row), x.ranks.level[row]);
  }
  PerGroup below = PerGroup::Zero(groups.count());
  for (int a = 1; a < x.ranks.levels; ++a) {
    below += counts.col(a - 1);
    item.shifts.col(a) =
        reweighted(below, x.counts) / (x.counts.sum() * gauss_density(item.margin.thresholds[a]));
  }
  return item;
}

// A continuous variable's standard scores, with 0 for gaps, and their moments without each group.
struct StandardScores {
  Eigen::ArrayXd values;
  PerGroup means;
  PerGroup variances;
};

StandardScores standard_scores(const Vector& values, const GroupedVariable& x,
                               const GroupRuns& groups) {
  Eigen::ArrayXd z = values;
  to_standard_scores({z.data(), static_cast<std::size_t>(z.size())});
  z(x.gaps) = 0;
  const PerGroup others = x.counts.sum() - x.counts;
  const PerGroup means = -groups.sums([&](int row) { return z[row]; }) / others;
  const PerGroup squares = groups.sums([&](int row) { return z[row] * z[row]; });
  return {z, means, (squares.sum() - squares) / others - means.square()};
}

// `pushes` is ΔU + ∂U/∂m Δm. Where the likelihood is flat the step has no meaning.
Eigen::ArrayXf newton_changes(double rho, const PerGroup& pushes, double curvature) {
  return curvature < -kFlatLikelihood ? from_fisher_changes(rho, pushes / -curvature)
                                      : Eigen::ArrayXf();
}

// ∂U/∂h for each threshold h of x. A cell with count n and probability π adds n π' / π to U, and
// `weights` has n / π. Raising h moves probability from one level of x to the level below: up to a
// threshold k of y, that is φ(h) Φ(k cosh t - h sinh t).
template <class Cells>
Vector threshold_effects(const OrdinalMargin& x, const OrdinalMargin& y, double t,
                         const Cells& weights, const Cells& scores) {
  const double cosh = std::cosh(t);
  const double sinh = std::sinh(t);
  Vector effects = Vector::Zero(x.sets.levels + 1);
  for (int a = 1; a < x.sets.levels; ++a) {
    const double h = x.thresholds[a];
    double mass_below = 0;
    double slope_below = 0;
    for (int b = 0; b < y.sets.levels; ++b) {
      const double k = y.thresholds[b + 1];
      const bool last = b + 1 == y.sets.levels;
      const double mass = last ? 1 : gauss_tail(h * sinh - k * cosh);
      const double slope = last ? 0 : gauss_density(h * sinh - k * cosh) * (k * sinh - h * cosh);
      const auto effect = [&](int level) {
        return weights(level, b) * (slope - slope_below - scores(level, b) * (mass - mass_below));
      };
      effects[a] += effect(a - 1) - effect(a);
      mass_below = mass;
      slope_below = slope;
    }
    effects[a] *= gauss_density(h);
  }
  return effects;
}

// The steps for each kind of pair.
class TwoStepChanges {
 public:
  TwoStepChanges(const Matrix& rows, const std::vector<bool>& ordinal, const GroupRuns& groups,
                 const std::atomic<bool>* stop)
      : groups_(groups),
        variables_(grouped_variables(rows, groups, stop)),
        items_(rows.cols()),
        scores_(rows.cols()) {
    for_each_index(rows.cols(), true, [&](Index j) {
      if (!ordinal[j]) {
        scores_[j] = standard_scores(rows.col(j), variables_[j], groups);
      } else if (auto sets = level_sets(column_of(rows, j), kMostDeclaredLevels)) {
        items_[j] = item_shifts(std::move(*sets), variables_[j], groups);
      }
    });
  }

  const std::vector<GroupedVariable>& variables() const { return variables_; }

  Eigen::ArrayXf of_items(Index i, Index j, double rho, const PerGroup& shared) const {
    const OrdinalMargin& x = items_[i].margin;
    const OrdinalMargin& y = items_[j].margin;
    const auto table = contingency_table<Matrix>(x.sets, y.sets);
    if (std::abs(rho) >= kCorrelationBound || is_perfectly_ordered(table)) {
      return {};
    }

    const double t = std::atanh(rho);
    CellProbabilities cells(x, y);
    cells.move_to(t);
    Matrix scores = Matrix::Zero(table.rows() + 1, table.cols() + 1);  // the last are for gaps
    Matrix weights = scores;
    double curvature = 0;
    for (int b = 0; b < table.cols(); ++b) {
      for (int a = 0; a < table.rows(); ++a) {
        if (const auto cell = cells.at(a, b); cell.value > kLeastCellProbability) {
          scores(a, b) = cell.slope / cell.value;
          weights(a, b) = table(a, b) / cell.value;
          curvature += weights(a, b) * (cell.curvature - cell.slope * scores(a, b));
        }
      }
    }

    const std::vector<int>& a = variables_[i].ranks.level;
    const std::vector<int>& b = variables_[j].ranks.level;
    PerGroup pushes =
        reweighted(groups_.sums([&](int row) { return scores(a[row], b[row]); }), shared);
    pushes.matrix().noalias() += items_[i].shifts * threshold_effects(x, y, t, weights, scores);
    pushes.matrix().noalias() +=
        items_[j].shifts * threshold_effects(y, x, t, weights.transpose(), scores.transpose());
    return newton_changes(rho, pushes, curvature);
  }

  // A row has the probability P = Φ(u) - Φ(l), as in polyserial_likelihood(), and the score
  // (φ(u) u' - φ(l) l') / P. A row that is not shared gets no thresholds, and so no score.
  Eigen::ArrayXf of_mixed(Index item, Index other, double rho, const PerGroup& shared) const {
    if (std::abs(rho) >= kPolyserialBound) {
      return {};
    }
    const std::vector<double>& thresholds = items_[item].margin.thresholds;
    const std::vector<int>& levels = variables_[item].ranks.level;
    const int n = static_cast<int>(levels.size());
    Eigen::Array<double, Eigen::Dynamic, 7> room(n + kPadding, 7);
    room.setZero();
    auto z = room.col(0);
    auto lower = room.col(1);
    auto upper = room.col(2);
    auto logs = room.col(3);
    auto squares = room.col(4);
    auto low_ratios = room.col(5);  // φ(l) / P
    auto high_ratios = room.col(6);
    z.head(n) = scores_[other].values;
    for (int row = 0; row < n; ++row) {
      const bool both = variables_[item].has(row) && variables_[other].has(row);
      lower[row] = both ? thresholds[levels[row]] : -kOuterThreshold;
      upper[row] = both ? thresholds[levels[row] + 1] : kOuterThreshold;
    }

    const double t = std::atanh(rho);
    const double cosh = std::cosh(t);
    const double sinh = std::sinh(t);
    polyserial_likelihood(z.data(), lower.data(), upper.data(), n, t, logs.data());
    squares = (lower * cosh - z * sinh).square();
    add_exponentials(gauss_density(0), -0.5, squares.data(), -1, logs.data(), n, low_ratios.data());
    squares = (upper * cosh - z * sinh).square();
    add_exponentials(gauss_density(0), -0.5, squares.data(), -1, logs.data(), n,
                     high_ratios.data());

    Vector by_threshold = Vector::Zero(std::ssize(thresholds) + 1);  // the last is for gaps
    double by_mean = 0;
    double by_scale = 0;
    double curvature = 0;
    const PerGroup parts = groups_.sums([&](int row) {
      if (!is_likely_row(z[row], logs[row])) {
        return 0.0;
      }
      const double l = lower[row] * cosh - z[row] * sinh;
      const double u = upper[row] * cosh - z[row] * sinh;
      const double dl = lower[row] * sinh - z[row] * cosh;
      const double du = upper[row] * sinh - z[row] * cosh;
      const double low = low_ratios[row];
      const double high = high_ratios[row];
      const double score = high * du - low * dl;
      const double by_l = low * (l * dl + score);
      const double by_u = -high * (u * du + score);
      const double by_z = (low - high) * cosh - (by_l + by_u) * sinh;
      curvature += by_l * dl + by_u * du + high * u - low * l;
      by_threshold[levels[row]] += by_l * cosh - low * sinh;
      by_threshold[levels[row] + 1] += by_u * cosh + high * sinh;
      by_mean -= by_z;
      by_scale -= by_z * z[row];
      return score;
    });

    PerGroup pushes = reweighted(parts, shared) + by_mean * scores_[other].means +
                      by_scale * (scores_[other].variances - 1) / 2;
    pushes.matrix().noalias() += items_[item].shifts * by_threshold.head(std::ssize(thresholds));
    return newton_changes(rho, pushes, curvature);
  }

  // Here the moments of the other rows are known exactly. In standard scores, with A the mean of
  // x² + y² and B that of xy, the estimate solves ρ (1 - ρ²) + B (1 + ρ²) - A ρ = 0. Without gaps
  // A = 2 and ρ = B, so Newton's method starts from the change in 2B / A.
  Eigen::ArrayXf of_scores(Index i, Index j, double rho, const PerGroup& shared) const {
    constexpr int kNewtonSteps = 2;
    const StandardScores& x = scores_[i];
    const StandardScores& y = scores_[j];
    const double rows = shared.sum();
    const auto mean_of_others = [&](const PerGroup& parts) -> PerGroup {
      return (parts.sum() - parts) / (rows - shared);
    };
    const PerGroup products = groups_.sums([&](int row) { return x.values[row] * y.values[row]; });
    const PerGroup scales = (x.variances * y.variances).sqrt();
    if (variables_[i].gaps == variables_[j].gaps) {
      return ((mean_of_others(products) - x.means * y.means) / scales - rho).cast<float>();
    }
    if (std::abs(rho) >= kCorrelationBound) {
      return {};
    }

    double squares = 0;
    PerGroup a = PerGroup::Zero(groups_.count());
    const auto add_squares = [&](const StandardScores& own, const GroupedVariable& partner) {
      const auto value = [&](int row) { return own.values[row] * partner.has(row); };
      const PerGroup parts = groups_.sums([&](int row) { return value(row) * value(row); });
      PerGroup means = mean_of_others(groups_.sums(value));
      squares += parts.sum();
      a += (mean_of_others(parts) - own.means * (2 * means - own.means)) / own.variances;
      return means;
    };
    const PerGroup x_means = add_squares(x, variables_[j]);
    const PerGroup y_means = add_squares(y, variables_[i]);
    const PerGroup b =
        (mean_of_others(products) - x.means * y_means - y.means * (x_means - x.means)) / scales;

    PerGroup r = rho + 2 * (b / a - products.sum() / squares);
    for (int step = 0; step < kNewtonSteps; ++step) {
      r -= (r * (1 - r * r - a) + b * (1 + r * r)) / (1 - a + r * (2 * b - 3 * r));
    }
    return (r.abs() < 1).select(r - rho, NAN).cast<float>();
  }

 private:
  const GroupRuns& groups_;
  std::vector<GroupedVariable> variables_;
  std::vector<ItemShifts> items_;  // each variable has one of these two
  std::vector<StandardScores> scores_;
};

}  // namespace

CorrelationChanges polychoric_changes(const Matrix& rows, const std::vector<bool>& ordinal,
                                      const GroupRuns& groups, const std::atomic<bool>* stop) {
  const Matrix whole = polychoric_correlations(rows, ordinal, stop);
  const TwoStepChanges steps(rows, ordinal, groups, stop);
  const auto estimate = [&](Index i, Index j, const PerGroup& shared) -> PairChanges {
    const double rho = whole(i, j);
    if (ordinal[i] != ordinal[j]) {
      return {rho, steps.of_mixed(ordinal[i] ? i : j, ordinal[i] ? j : i, rho, shared)};
    }
    return {rho,
            ordinal[i] ? steps.of_items(i, j, rho, shared) : steps.of_scores(i, j, rho, shared)};
  };
  return changes_of_pairs(steps.variables(), groups, stop, estimate);
}

}  // namespace eagl
