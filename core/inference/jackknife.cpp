// The rows form G groups, and the covariance matrix is estimated again without each, in whatever
// way the options say. A partial correlation r is computed from each of these matrices, and its
// variance is (G - 1) / G Σ (r_g - r̄)². This assumes only that the groups are independent, and
// nothing of the distribution, the gaps, or what happens within a group. The variances are carried
// to Fisher's z = atanh r and moderated, and z over its standard error is taken to follow
// Student's t.

#include "core/inference/jackknife.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>

#include "core/inference/log_ratio_tests.hpp"
#include "core/inference/moderation.hpp"
#include "core/inference/p_values.hpp"
#include "core/inference/pair_estimates.hpp"
#include "core/linalg/dense.hpp"
#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"
#include "core/sample/semidefinite.hpp"

namespace eagl {
namespace {

// So many groups are left out at once, each with a p × p matrix of its own.
constexpr int kGroupsAtOnce = 4;

// The mean precision of all correlations is known well enough from about so many changes in them.
constexpr Index kEnoughChanges = 100'000;

// With fewer rows for each variable, the inverse is too far from linear in the rows for a
// jackknife.
constexpr double kFewestRowsPerVariable = 3;

// With a jackknife, the inverse is no more exact than the neighbours. So it is the default only
// where it costs next to nothing in power.
constexpr double kRowsPerVariableForInverse = 20;

// Two slow series can share a long wave by chance, which makes the tails of their correlation about
// as long as those from half as many independent rows.
constexpr double kSeriesDfShare = 0.5;

double mean_of_finite(const Eigen::ArrayXd& values) {
  return values.isFinite().select(values, 0).sum() / static_cast<double>(values.isFinite().count());
}

// Suppose that neighbouring groups have the correlation ρ, and others none. About their own mean
// they then show the correlation ρ - (1 + 2ρ) / G, and their sum has 1 + 2ρ times the variance of
// independent ones, of which they show the share 1 - 2ρ / (G - 1).
double serial_factor_of(double shown, double count) {
  const double rho = (shown + 1 / count) / (1 - 2 / count);
  return rho > 0 ? (1 + 2 * rho) / (1 - 2 * rho / (count - 1)) : 1;
}

void fisher_scale_changes(const Matrix& covariance, const Matrix& whole, Eigen::ArrayXd& changes) {
  const Vector scales = covariance.diagonal().cwiseSqrt().cwiseInverse();
  each_pair(static_cast<int>(whole.rows()), [&](int i, int j, Index pair) {
    const double r = whole(i, j);
    changes(pair) = (covariance(i, j) * scales(i) * scales(j) - r) / (1 - r * r);
  });
}

// The number of Gaussian rows whose correlations would be as precise, on average, as the sample's.
double equivalent_rows(const Sample& sample, const LeftOut& left_out, int count,
                       const std::atomic<bool>* stop) {
  const Matrix whole = correlations_of(left_out.whole);
  const Index pairs = whole.rows() * (whole.rows() - 1) / 2;
  const int used = static_cast<int>(
      std::clamp<Index>(kEnoughChanges / pairs, std::min(kFewestRowGroups, count), count));

  std::vector<double> squares(used);
  for (int first = 0; first < used; first += kGroupsAtOnce) {
    for_each_index(std::min(kGroupsAtOnce, used - first), true, [&](int k) {
      throw_if_stopped(stop);
      Matrix covariance;
      left_out.without((first + k) * count / used, covariance);
      Eigen::ArrayXd changes(pairs);
      fisher_scale_changes(covariance, whole, changes);
      squares[first + k] = mean_of_finite(changes.square());
    });
  }
  return std::min(
      static_cast<double>(sample.n()),
      1 / ((count - 1) * mean_of_finite(Eigen::Map<Eigen::ArrayXd>(squares.data(), used))));
}

void partials_given_all(const Matrix& covariance, Vector& values) {
  const Matrix correlations = correlations_of(covariance);
  values.fill(NAN);
  if (correlations.allFinite()) {
    std::ranges::transform(estimate_given_all(correlations, 0), values.begin(), &PairEstimate::r);
  }
}

// Conditions on all variables or on neighbours, by the rule of the Gaussian tests for n rows.
// One pair that cannot be estimated without some group spoils the inverse for all, so
// neighbours then serve as well. Nothing, if there are none.
std::optional<Jackknifed> jackknife_partials(const Sample& sample, const LeftOut& left_out,
                                             int count, double n, const std::atomic<bool>* stop) {
  if (sample.log_ratios) {
    const PairStatistic statistic = log_ratio_statistic(left_out.whole, n, stop);
    return statistic ? std::optional(jackknife(left_out, count, statistic, stop)) : std::nullopt;
  }
  Matrix fitted = left_out.whole;
  if (needs_matrix(sample)) {
    compute_covariance(make_fold(sample, 0, stop), fitted);
  }
  fitted = correlations_of(fitted);
  const std::vector<NodeRegression> nodes = pilot_regressions(fitted, n, 1, stop);

  const auto p = static_cast<double>(sample.p());
  if (n > kFewestRowsPerVariable * p) {
    const std::vector<PairEstimate> given_all = estimate_given_all(fitted, n);
    if (std::ranges::none_of(given_all,
                             [](const PairEstimate& pair) { return std::isnan(pair.r); }) &&
        (nodes.empty() ||
         prefers_exact_test(given_all, estimate_given_neighbours(fitted, n, nodes, stop), n, p, 1,
                            kRowsPerVariableForInverse))) {
      if (Jackknifed result = jackknife(left_out, count, partials_given_all, stop);
          result.variances.allFinite()) {
        return result;
      }
    }
  }
  if (nodes.empty()) {
    return std::nullopt;
  }
  return jackknife(left_out, count, neighbours_statistic(fitted, n, nodes, stop), stop);
}

// For each pair of variables, how many rows have both. Empty if there are no gaps.
Matrix rows_with_both(const Matrix& rows) {
  Matrix counts;
  if (rows.hasNaN()) {
    cross_product((!rows.array().isNaN()).cast<double>().matrix(), 1, counts);
  }
  return counts;
}

}  // namespace

Jackknifed jackknife(const LeftOut& left_out, int group_count, const PairStatistic& statistic,
                     const std::atomic<bool>* stop) {
  const Index pairs = left_out.whole.rows() * (left_out.whole.rows() - 1) / 2;
  Jackknifed result{.values = Vector(pairs), .statistic = statistic};
  statistic(left_out.whole, result.values);

  // Of the changes from the whole sample's values, added in the order of the groups.
  Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(pairs);
  Eigen::ArrayXd squares = sums;
  Eigen::ArrayXd successive = sums;
  Vector previous = Vector::Zero(pairs);
  std::array<Matrix, kGroupsAtOnce> covariances;
  std::array<Vector, kGroupsAtOnce> changes;
  for (int first = 0; first < group_count; first += kGroupsAtOnce) {
    const int count = std::min(kGroupsAtOnce, group_count - first);
    for_each_index(count, true, [&](int k) {
      throw_if_stopped(stop);
      left_out.without(first + k, covariances[k]);
      changes[k].resize(pairs);
      statistic(covariances[k], changes[k]);
      changes[k] -= result.values;
    });
    for (int k = 0; k < count; ++k) {
      sums += changes[k].array();
      squares += changes[k].array().square();
      successive += changes[k].array() * previous.array();
      previous.swap(changes[k]);
    }
  }

  const double count = group_count;
  squares -= sums.square() / count;
  successive -= sums.square() * (count - 1) / (count * count);
  result.variances = squares * (count - 1) / count;
  result.serial_factor = serial_factor_of(mean_of_finite(successive / squares), count);
  return result;
}

std::optional<Jackknifed> jackknife_partials(const Sample& sample, const LeftOut& left_out,
                                             int count, const std::atomic<bool>* stop) {
  return jackknife_partials(sample, left_out, count, equivalent_rows(sample, left_out, count, stop),
                            stop);
}

std::vector<PairTest> test_by_jackknife(const Sample& sample, const RowGroups& groups,
                                        const std::atomic<bool>* stop,
                                        const PairStatistic& statistic) {
  const int p = static_cast<int>(sample.p());
  std::vector<PairTest> tests;
  each_pair(p, [&](int i, int j, Index) { tests.push_back(untested_pair(i, j)); });
  if (tests.empty()) {
    return tests;
  }
  const LeftOut left_out = leave_groups_out(sample, groups.of_row, stop);
  const double n = equivalent_rows(sample, left_out, groups.count, stop);
  const std::optional<Jackknifed> found =
      statistic ? jackknife(left_out, groups.count, statistic, stop)
                : jackknife_partials(sample, left_out, groups.count, n, stop);
  if (!found) {
    return tests;
  }

  const auto& [partial, variances, serial_factor, used] = *found;
  const Eigen::ArrayXd slopes = 1 - partial.array().square();
  const ModeratedVariances moderated = moderate_variances(
      (slopes > 0).select(variances.array() / slopes.square(), NAN), groups.effective - 1, p);

  // However well its variance is known, an estimate from few rows has the long tails of a t.
  const double most_df = std::max(1.0, (groups.in_order ? kSeriesDfShare : 1) * (n - 2));
  const Matrix shared = rows_with_both(sample.rows);
  std::map<double, double> quantiles;  // by the degrees of freedom, of which there are few kinds
  for (Index pair = 0; pair < std::ssize(tests); ++pair) {
    PairTest& test = tests[pair];
    const double rows =
        shared.size() > 0 ? shared(test.row, test.column) : static_cast<double>(sample.n());
    const double error =
        std::sqrt(moderated.variances(pair) * (groups.in_order ? serial_factor : 1));
    if (rows < kFewestRowsToTest || !std::isfinite(error)) {
      continue;
    }
    const double df = std::min({moderated.df(pair), rows - 2, most_df});
    const auto [quantile, is_new] = quantiles.try_emplace(df);
    if (is_new) {
      quantile->second = student_critical_value(0.05, df);
    }
    const double z = std::atanh(partial(pair));
    test.partial_correlation = partial(pair);
    test.lower = std::tanh(z - quantile->second * error);
    test.upper = std::tanh(z + quantile->second * error);
    test.p = student_p_value(z / error, df);
    test.error = error;
    test.df = df;
  }
  return tests;
}

}  // namespace eagl
