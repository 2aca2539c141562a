// The estimate of conditional_polychoric() solves U = Σ (e e' - Σ_k ρ^k b_k b'_k) = 0, a sum over
// the rows in the terms of mehler_series.hpp. As for other polychoric correlations, a group changes
// it by one Newton step, in which the margins m are the parameters of the two regressions:
//
//   Δρ = -(ΔU + ∂U/∂m Δm) / (∂U/∂ρ).
//
// A continuous variable is treated as having one threshold z = τ - x'β, which is added to its
// residual, and its deviation as a further parameter.
#include <Eigen/Cholesky>
#include <cmath>

#include "core/linalg/dense.hpp"
#include "core/sample/correlations/correlations.hpp"
#include "core/sample/correlations/left_out.hpp"
#include "core/sample/correlations/levels.hpp"
#include "core/sample/correlations/likelihood.hpp"
#include "core/sample/correlations/mehler_series.hpp"
#include "core/sample/correlations/pairs.hpp"

namespace eagl {
namespace {

// The series is cut where ρ^k falls below this, which is about the relative error of the changes.
constexpr double kLeastMehlerWeight = 2e-3;

// How a variable's regression changes without each group, which has a row here.
struct RegressionShifts {
  Matrix thresholds;
  Matrix slopes;
  PerGroup log_deviations;  // 0 for an item
};

// One Newton step on the regression's own likelihood. `design` is on the scale of `fit`.
RegressionShifts regression_shifts(const GroupedVariable& x, const MehlerSeries& series,
                                   const ProbitFit& fit, const Matrix& design,
                                   const GroupRuns& groups) {
  const Index cuts = series.latest.cols();
  const Index k = design.cols();
  Matrix scores = Matrix::Zero(design.rows(), cuts);  // in each row's thresholds
  Matrix information = fit.information;
  PerGroup log_deviations = PerGroup::Zero(groups.count());
  if (series.thresholds.size() > 0) {
    for (int row = 0, place = 0; row < design.rows(); place += x.has(row), ++row) {
      for (int side = 0; x.has(row) && side < 2; ++side) {
        if (const int cut = x.ranks.level[row] - 1 + side; cut >= 0 && cut < cuts) {
          scores(row, cut) = fit.scores(side, place);
        }
      }
    }
  } else {
    const Vector& residuals = series.residuals;
    scores = -residuals;
    Matrix regressors(design.rows(), 1 + k);
    regressors << Vector::Ones(design.rows()), -design;
    regressors(x.gaps, Eigen::indexing::all).setZero();
    cross_product(regressors, 1, information);
    information.diagonal().tail(k).array() += kProbitRidge;
    const PerGroup squares = groups.sums([&](int row) { return residuals[row] * residuals[row]; });
    log_deviations = reweighted(squares, x.counts) / (2 * x.counts.sum());
  }

  const Vector by_row = scores.rowwise().sum();
  Matrix steps(groups.count(), cuts + k);
  for (Index c = 0; c < cuts + k; ++c) {
    const PerGroup parts = groups.sums(
        [&](int row) { return c < cuts ? scores(row, c) : -by_row[row] * design(row, c - cuts); });
    steps.col(c) = reweighted(parts, x.counts);
  }
  const Eigen::LDLT<Matrix> factors(information);
  for (auto step : steps.rowwise()) {
    step = factors.solve(Vector(step.transpose())).transpose().eval();
  }
  return {steps.leftCols(cuts), steps.rightCols(k), log_deviations};
}

// One variable of a pair, as the terms of the series go by. It gathers ∂U/∂z by threshold and by
// row. A residual has ∂e/∂z = φ(z), and ∂b_k/∂z adds up over the thresholds to -√(k + 1) b_(k+1).
struct PairSide {
  MehlerSeries series;
  Vector by_threshold;
  Vector by_row;
  Vector term;

  explicit PairSide(const MehlerSeries& start)
      : series(start),
        by_threshold(Vector::Zero(start.latest.cols())),
        by_row(Vector::Zero(start.residuals.size())) {}

  // Takes the other variable's residuals for k = 1, and after that its ρ^(k-1) b_(k-1).
  void advance(int k, const Vector& partner) {
    by_threshold.noalias() += series.latest.matrix().transpose() * partner;
    term = series.next(k);
    by_row += std::sqrt(k) * term.cwiseProduct(partner);
  }

  PerGroup pushes(const RegressionShifts& shifts, const Matrix& design, double products) const {
    const Vector by_slope = design.transpose() * by_row;
    return (shifts.thresholds * by_threshold - shifts.slopes * by_slope).array() -
           products * shifts.log_deviations;
  }
};

}  // namespace

CorrelationChanges conditional_changes(const Matrix& rows, const std::vector<bool>& ordinal,
                                       const Matrix& design, const GroupRuns& groups,
                                       const std::atomic<bool>* stop) {
  const Index p = rows.cols();
  const std::vector<GroupedVariable> variables = grouped_variables(rows, groups, stop);
  const Matrix scaled = design * std::sqrt(design.rows());
  std::vector<MehlerSeries> series(p);
  const auto shifts = map_columns(p, stop, [&](Index j) {
    ProbitFit fit;
    series[j] = mehler_series(rows.col(j), ordinal[j], design, fit);
    return variables[j].ranks.levels < 2
               ? RegressionShifts()
               : regression_shifts(variables[j], series[j], fit, scaled, groups);
  });
  const auto items = map_columns(p, stop, [&](Index j) {
    return ordinal[j] ? level_sets(column_of(rows, j), kMostDeclaredLevels) : std::nullopt;
  });
  const Matrix whole = mehler_correlations(series, stop);

  const auto estimate = [&](Index i, Index j, const PerGroup& shared) -> PairChanges {
    constexpr double kBisected = 1e-9;  // the bisection ends nearer than this to a bound
    const double rho = whole(i, j);
    const std::optional<LevelSets>& x_sets = items[i];
    const std::optional<LevelSets>& y_sets = items[j];
    if (!(std::abs(rho) < kCorrelationBound - kBisected) ||
        (x_sets && y_sets && is_perfectly_ordered(contingency_table<Matrix>(*x_sets, *y_sets)))) {
      return {.whole = rho};
    }

    PairSide x(series[i]);
    PairSide y(series[j]);
    Vector terms = series[i].residuals.cwiseProduct(series[j].residuals);
    const double products = terms.sum();
    x.advance(1, series[j].residuals);
    y.advance(1, series[i].residuals);
    double slope = 0;  // -∂U/∂ρ
    double power = 1;
    for (int k = 1; k <= (x_sets && y_sets ? kMehlerTerms : 1); ++k) {
      if (std::abs(power) < kLeastMehlerWeight) {
        break;
      }
      slope += k * power * x.term.dot(y.term);
      power *= rho;
      terms -= power * x.term.cwiseProduct(y.term);
      const Vector x_term = power * x.term;
      x.advance(k + 1, power * y.term);
      y.advance(k + 1, x_term);
    }
    if (!(slope > kFlatLikelihood)) {
      return {.whole = rho};
    }

    const PerGroup pushes = reweighted(groups.sums([&](int row) { return terms[row]; }), shared) +
                            x.pushes(shifts[i], scaled, products) +
                            y.pushes(shifts[j], scaled, products);
    return {rho, from_fisher_changes(rho, pushes / (slope * (1 - rho * rho)))};
  };
  return changes_of_pairs(variables, groups, stop, estimate);
}

}  // namespace eagl
