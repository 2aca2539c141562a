#include "core/inference/lag_tests.hpp"

#include <Eigen/Cholesky>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>

#include "core/inference/jackknife.hpp"
#include "core/inference/p_values.hpp"
#include "core/inference/pair_estimates.hpp"
#include "core/linalg/dense.hpp"
#include "core/sample/lags.hpp"
#include "core/sample/semidefinite.hpp"

namespace eagl {
namespace {

// The jackknife also holds where the variance changes over time. With fewer rows for each lagged
// value than this, it would lose much power.
constexpr Index kRowsPerLagForJackknife = 10;

// The partial correlations, q × p. With b a coefficient and σ² the variance of its regression's
// residual, each is b / √(b² + σ² (S_xx⁻¹)_rr).
Matrix lagged_partials(const Matrix& covariance, int p) {
  const Index q = covariance.rows() - p;
  const Matrix correlations = correlations_of(covariance);
  const Eigen::LLT<Matrix> factor(correlations.bottomRightCorner(q, q));
  if (factor.info() != Eigen::Success ||
      !(factor.matrixLLT().diagonal().cwiseAbs2().minCoeff() > kCollinearVariance)) {
    return Matrix::Constant(q, p, NAN);
  }
  const Matrix inverse = factor.solve(Matrix::Identity(q, q));
  const Matrix crossed = correlations.bottomLeftCorner(q, p);
  const Eigen::ArrayXXd slopes = product(inverse, crossed);
  const Eigen::RowVectorXd left = 1 - (slopes * crossed.array()).colwise().sum();
  return slopes / (slopes.square() + inverse.diagonal().lazyProduct(left).array()).sqrt();
}

Matrix lag_p_by_jackknife(const Sample& tested, int p, const std::atomic<bool>* stop) {
  const Index q = tested.p() - p;
  const PairStatistic statistic = [&](const Matrix& covariance, Vector& values) {
    const Matrix partials = lagged_partials(covariance, p);
    values.fill(NAN);
    for (Index r = 0; r < q; ++r) {
      values.segment(place_of_pair(0, p + r), p) = partials.row(r);
    }
  };
  const std::vector<PairTest> pairs =
      test_by_jackknife(tested, group_rows(tested), stop, statistic);
  return Matrix::NullaryExpr(q, p,
                             [&](Index r, Index c) { return pairs[place_of_pair(c, p + r)].p; });
}

Matrix lag_p_by_regression(const Sample& tested, int p, const std::atomic<bool>* stop) {
  const Fold whole = make_fold(tested, 0, stop);
  Matrix covariance;
  compute_covariance(whole, covariance);
  const double factor =
      whole.training.size() > 0
          ? measure_shape(whole.training, correlations_of(covariance)).variance_factor
          : 1;
  const double df = static_cast<double>(tested.n() - (tested.p() - p) - 1) / factor;
  return lagged_partials(covariance, p).unaryExpr([&](double r) {
    return std::abs(r) < 1 ? student_p_value(r * std::sqrt(df / (1 - r * r)), df) : NAN;
  });
}

// A regression on many persistent series underrates the effect of variable c on itself, by about
// δ_c = Σ_j ρ_j (1 - ρ_c²) / (1 - ρ_j ρ_c) / n, where ρ are the autocorrelations and j runs over
// the lagged values. What it misses stays in the residuals as a series, which raises the variance
// of the statistic for j by the share 2 δ_c ρ_j / (1 - ρ_j ρ_c). That is the first order. In
// simulations the share levels off below kMostInflation times the share of the rows that are spare.
void allow_for_persistence(const Sample& tested, int p, const std::atomic<bool>* stop,
                           Matrix& p_values) {
  constexpr double kMostInflation = 0.8;
  constexpr double kMostPersistence = 0.999;
  Matrix covariance;
  compute_covariance(make_fold(tested, 0, stop), covariance);
  const Eigen::ArrayXd rhos = correlations_of(covariance)
                                  .diagonal(p)
                                  .head(p)
                                  .array()
                                  .min(kMostPersistence)
                                  .max(-kMostPersistence);
  const auto n = static_cast<double>(tested.n());
  const auto q = static_cast<double>(p_values.rows());
  for (int c = 0; c < p; ++c) {
    const Eigen::ArrayXd carried = rhos / (1 - rhos * rhos[c]);
    const double shortfall = carried.mean() * (1 - rhos[c] * rhos[c]) * q / n;
    for (Index r = 0; r < p_values.rows(); ++r) {
      const double share = 2 * shortfall * carried[r % p];
      if (double& value = p_values(r, c); share > 0 && value > 0 && value < 1) {
        const double factor = 1 + (1 - q / n) * kMostInflation * std::tanh(share / kMostInflation);
        value = std::erfc(boost::math::erfc_inv(value) / std::sqrt(factor));
      }
    }
  }
}

Matrix adjusted_together(const Matrix& p_values) {
  return Matrix::Map(
      benjamini_hochberg({p_values.data(), static_cast<std::size_t>(p_values.size())}).data(),
      p_values.rows(), p_values.cols());
}

}  // namespace

Sample sample_for_lag_tests(const Sample& lagged) {
  Sample tested = with_lags_as_variables(lagged);
  tested.consecutive = false;
  return tested;
}

// Most variables predict themselves, and those discoveries would lower the bar for all the others.
// So an effect between two variables must also pass among such effects alone.
std::optional<LagTests> test_lags(const Sample& tested, int p, const std::atomic<bool>* stop) {
  const Index q = tested.p() - p;
  if (tested.n() < q + kFewestRowsToTest) {
    return std::nullopt;
  }
  const bool jackknife = uses_jackknife(tested) || (tested.test == TestChoice::automatic &&
                                                    tested.n() >= kRowsPerLagForJackknife * q);
  LagTests tests{
      jackknife ? TestChoice::jackknife : TestChoice::exact,
      jackknife ? lag_p_by_jackknife(tested, p, stop) : lag_p_by_regression(tested, p, stop)};
  allow_for_persistence(tested, p, stop, tests.p);
  for (const int coded : irregularities_of(tested).coded) {
    tests.p.col(coded).fill(NAN);
    tests.p(Eigen::seq(coded, q - 1, p), Eigen::indexing::all).fill(NAN);
  }
  if (tests.p.array().isNaN().all()) {
    return std::nullopt;
  }

  Matrix crossing = tests.p;
  for (Index r = 0; r < q; ++r) {
    crossing(r, r % p) = NAN;
  }
  tests.q = adjusted_together(tests.p).binaryExpr(
      adjusted_together(crossing), [](double all, double own) { return own > all ? own : all; });
  return tests;
}

}  // namespace eagl
