// A variance from a few groups is noisy, which costs a t test much of its power far out in the
// tail. As in Smyth (2004), the true variances are taken to follow a scaled inverse χ² law, whose
// degrees of freedom show in how much more the logarithms of the estimates vary than their own
// noise explains. Each estimate is then averaged with the law's scale, and gains its degrees of
// freedom. Here the scale is a product of one factor for each of the two variables, because a
// variable with many gaps or rare answers has a larger variance in all of its pairs.

#include "core/inference/moderation.hpp"

#include <algorithm>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/trigamma.hpp>
#include <cmath>

#include "core/inference/pair_estimates.hpp"

namespace eagl {
namespace {

// Beyond this, more degrees of freedom change no test, and would claim that all pairs are alike.
constexpr double kMostPriorDf = 200;

// Each round of fitting the variables' factors at least halves their error.
constexpr int kFactorRounds = 8;

// A pair keeps its own variance if its logarithm is this many standard deviations above the fit, as
// when one row holds an outlier in both variables.
constexpr double kOwnVarianceDeviations = 3.5;

// E log(χ² / df)
double mean_log_chi_square(double df) {
  return boost::math::digamma(df / 2) - std::log(df / 2);
}

// Takes a_i + a_j, fitted by least squares, out of each pair's value that is not NaN.
Vector without_variable_effects(Vector values, int p) {
  values.array() -= values.array().isNaN().select(0, values).sum() /
                    static_cast<double>((!values.array().isNaN()).count());
  for (int round = 0; round < kFactorRounds; ++round) {
    Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(p);
    Eigen::ArrayXd counts = Eigen::ArrayXd::Zero(p);
    each_pair(p, [&](int i, int j, Index pair) {
      if (!std::isnan(values(pair))) {
        sums(i) += values(pair);
        sums(j) += values(pair);
        ++counts(i);
        ++counts(j);
      }
    });

    // Both ends of a pair move at once, so each makes half of its move.
    const Eigen::ArrayXd moves = sums / counts.max(1) / 2;
    each_pair(p, [&](int i, int j, Index pair) { values(pair) -= moves(i) + moves(j); });
  }
  return values;
}

}  // namespace

ModeratedVariances moderate_variances(const Vector& variances, double df, int p) {
  ModeratedVariances moderated{.variances = (variances.array() > 0).select(variances, NAN),
                               .df = Vector::Constant(variances.size(), df)};
  const auto pairs = static_cast<double>((variances.array() > 0).count());
  if (pairs <= p) {
    return moderated;
  }

  const Vector residuals = without_variable_effects(moderated.variances.array().log(), p);
  const double noise = boost::math::trigamma(df / 2);
  const double spread = residuals.array().isNaN().select(0, residuals).squaredNorm() / (pairs - p);

  // trigamma(d / 2) is close to 2 / (d - 1). The fit itself knows no more than the pairs that it
  // has for each factor.
  const double prior_df = std::min(
      {spread > noise ? 2 / (spread - noise) + 1 : HUGE_VAL, kMostPriorDf, df * (pairs / p - 1)});
  const double shift = mean_log_chi_square(prior_df) - mean_log_chi_square(df);
  const double limit = kOwnVarianceDeviations * std::sqrt(std::max(spread, noise));
  for (Index pair = 0; pair < variances.size(); ++pair) {
    if (residuals(pair) < limit) {
      moderated.variances(pair) *=
          (df + prior_df * std::exp(shift - residuals(pair))) / (df + prior_df);
      moderated.df(pair) += prior_df;
    }
  }
  return moderated;
}

}  // namespace eagl
