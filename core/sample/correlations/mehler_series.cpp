#include "core/sample/correlations/mehler_series.hpp"

#include <algorithm>
#include <cmath>

#include "core/linalg/dense.hpp"
#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"
#include "core/sample/correlations/likelihood.hpp"
#include "core/sample/correlations/margins.hpp"
#include "core/sample/correlations/ranks.hpp"

namespace eagl {
namespace {

// By bisection, since the covariance rises with ρ.
double solve_mehler(const std::vector<Matrix>& terms, Index i, Index j, double products) {
  double low = -kCorrelationBound;
  double high = kCorrelationBound;
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = (low + high) / 2;
    double covariance = 0;
    for (auto term = terms.rbegin(); term != terms.rend(); ++term) {
      covariance = (covariance + (*term)(i, j)) * middle;
    }
    (covariance < products ? low : high) = middle;
  }
  return (low + high) / 2;
}

}  // namespace

Vector MehlerSeries::next(int k) {
  Vector term = Vector::Zero(residuals.size());
  for (Index cut = 0; cut < latest.cols(); ++cut) {
    term.array() += latest.col(cut);
  }
  const double scale = 1 / std::sqrt(k);
  if (thresholds.size() == 0) {
    latest.setZero();
  } else {
    earlier = (thresholds * latest - std::sqrt(k - 1) * earlier) * scale;
    earlier.swap(latest);
  }
  return term * scale;
}

MehlerSeries mehler_series(const Vector& values, bool ordinal, const Matrix& design,
                           ProbitFit& fit) {
  const Index n = values.size();
  std::vector<int> rows;
  for (int i = 0; i < n; ++i) {
    if (!std::isnan(values[i])) {
      rows.push_back(i);
    }
  }
  Vector residuals = values(rows);
  const Ranks ranks = rank_values({residuals.data(), rows.size()});
  MehlerSeries series{
      .residuals = Vector::Zero(n),
      .latest = Eigen::ArrayXXd::Zero(n, ordinal ? std::max(ranks.levels - 1, 0) : 1)};
  if (ranks.levels < 2) {
    return series;
  }
  if (!ordinal) {
    series.residuals(rows) = residuals * (std::sqrt(rows.size()) / residuals.stableNorm());
    series.latest.col(0)(rows) = 1;
    return series;
  }

  std::ranges::copy(ranks.level, residuals.data());
  fit = fit_ordered_probit(ranks.level, ranks.levels - 1,
                           design(rows, Eigen::indexing::all) * std::sqrt(n));
  series.residuals(rows) = residuals - fit.thresholds.unaryExpr(&gauss_tail).rowwise().sum();
  series.thresholds = series.earlier = series.latest;
  series.thresholds(rows, Eigen::indexing::all) = fit.thresholds;
  series.latest(rows, Eigen::indexing::all) = fit.thresholds.unaryExpr(&gauss_density);
  return series;
}

Matrix mehler_correlations(std::vector<MehlerSeries> series, const std::atomic<bool>* stop) {
  const Index p = std::ssize(series);
  Matrix columns(p > 0 ? series.front().residuals.size() : 0, p);
  for (Index j = 0; j < p; ++j) {
    columns.col(j) = series[j].residuals;
  }
  Matrix correlations;
  cross_product(columns, 1, correlations);

  std::vector<Matrix> terms(kMehlerTerms);
  for (int k = 1; k <= kMehlerTerms; ++k) {
    throw_if_stopped(stop);
    for (Index j = 0; j < p; ++j) {
      columns.col(j) = series[j].next(k);
    }
    cross_product(columns, 1, terms[k - 1]);
  }

  for_each_index(p, true, [&](Index j) {
    for (Index i = 0; i < j; ++i) {
      correlations(i, j) = correlations(j, i) =
          terms[0](i, j) > 0 ? solve_mehler(terms, i, j, correlations(i, j)) : NAN;
    }
  });
  correlations.diagonal().setOnes();
  return correlations;
}

}  // namespace eagl
