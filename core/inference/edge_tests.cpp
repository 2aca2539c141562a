#include "core/inference/edge_tests.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "core/inference/p_values.hpp"
#include "core/inference/pair_estimates.hpp"
#include "core/linalg/stop.hpp"

namespace eagl {
namespace {

constexpr double kLeastPilotRows = 10;

// From here on, the exact test keeps three quarters of the degrees of freedom.
constexpr double kRowsPerVariableForExact = 4;

// Beyond this the exact test loses under 5% of the degrees of freedom, and the other is not tried.
constexpr double kMostPilotRowsPerVariable = 20;

std::vector<PairEstimate> estimate_from_pilot(const Matrix& correlations, double n,
                                              double variance_factor,
                                              const std::atomic<bool>* stop) {
  const Index p = correlations.rows();
  std::vector<NodeRegression> nodes;
  if (n >= kLeastPilotRows) {
    nodes = pilot_regressions(correlations, n, variance_factor, stop);
  }
  return nodes.empty() ? std::vector<PairEstimate>(p * (p - 1) / 2)
                       : estimate_given_neighbours(correlations, n, nodes, stop);
}

struct ChosenEstimates {
  TestChoice test = TestChoice::exact;
  std::vector<PairEstimate> pairs;
};

ChosenEstimates choose_estimates(const Matrix& correlations, double n, double variance_factor,
                                 TestChoice choice, const std::atomic<bool>* stop) {
  const auto p = static_cast<double>(correlations.rows());
  const auto exact = [&] {
    return ChosenEstimates{TestChoice::exact, estimate_given_all(correlations, n)};
  };
  const auto neighbours = [&] {
    return ChosenEstimates{TestChoice::neighbours,
                           estimate_from_pilot(correlations, n, variance_factor, stop)};
  };
  if (choice != TestChoice::automatic) {
    return choice == TestChoice::exact ? exact() : neighbours();
  }
  if (n <= p) {
    return neighbours();
  }
  if (n < kLeastPilotRows || n > kMostPilotRowsPerVariable * p) {
    return exact();
  }
  ChosenEstimates first = exact();
  ChosenEstimates second = neighbours();
  return std::move(
      prefers_exact_test(first.pairs, second.pairs, n, p, variance_factor, kRowsPerVariableForExact)
          ? first
          : second);
}

// The correlation of independent variables has the product of their skewnesses over √n, and of
// their excess kurtoses over n. Returns |t| without the longer tail that these give it: by Wilson
// and Hilferty's cube root on the skewed side, or by an inverse sinh, whichever takes off more.
double shorten_tail(double t, const SampleShape::Margin& first, const SampleShape::Margin& second,
                    double n) {
  const double size = std::abs(t);
  const double s = (t < 0 ? -1 : 1) * first.skewness * second.skewness / std::sqrt(n);
  const double c = std::sqrt(first.kurtosis * second.kurtosis / n) / 2;
  return std::min({size, s > 0 ? 6 / s * (std::cbrt(1 + s * size / 2) - 1) + s / 6 : size,
                   c > 0 ? std::asinh(c * size) / c : size});
}

// Heavy-tailed rows act as fewer rows. The interval is Fisher's, tanh(atanh r ± 1.96 standard
// errors).
PairTest test_pair(int row, int column, const PairEstimate& estimate, const SampleShape& shape) {
  const double r = estimate.r;
  const double df = estimate.df / shape.variance_factor;
  if (!(std::abs(r) < 1 && df >= 1)) {
    return untested_pair(row, column);
  }
  double t = r * std::sqrt(df / (estimate.variance * (1 - r * r)));
  if (!shape.margins.empty()) {
    t = shorten_tail(t, shape.margins[row], shape.margins[column], estimate.df);
  }
  const double error = std::sqrt(estimate.variance / (df - 1));
  const double reach = std::tanh(1.959963984540054 * error);
  return {.row = row,
          .column = column,
          .partial_correlation = r,
          .lower = (r - reach) / (1 - r * reach),
          .upper = (r + reach) / (1 + r * reach),
          .p = student_p_value(t, df),
          .error = error,
          .df = df};
}

}  // namespace

void fill_q_values(std::span<PairTest> pairs) {
  std::vector<double> p_values(pairs.size());
  std::ranges::transform(pairs, p_values.begin(), &PairTest::p);
  const std::vector<double> q_values = benjamini_hochberg(p_values);
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    pairs[i].q = q_values[i];
  }
}

EdgeTests test_edges(const Matrix& correlations, std::int64_t n, int covariates,
                     const std::atomic<bool>* stop, const SampleShape& shape, TestChoice choice) {
  if (choice == TestChoice::jackknife) {
    throw std::invalid_argument("the jackknife needs the rows, and not only their correlations");
  }
  if (correlations.rows() != correlations.cols() || !correlations.allFinite() ||
      ((correlations.diagonal().array() - 1).abs() > 1e-8).any()) {
    throw std::invalid_argument("edge tests need finite correlations with a diagonal of ones");
  }
  if (covariates < 0) {
    throw std::invalid_argument("the number of covariates is negative");
  }
  if (shape.variance_factor < 1 || !std::isfinite(shape.variance_factor) ||
      (!shape.margins.empty() && std::ssize(shape.margins) != correlations.cols())) {
    throw std::invalid_argument(
        "a shape needs a finite variance factor of at least 1, and a margin for each variable or "
        "for none");
  }

  const int p = static_cast<int>(correlations.rows());
  if (p < 2) {
    return {.test = choice == TestChoice::automatic ? TestChoice::exact : choice};
  }
  const auto [test, estimates] = choose_estimates(correlations, static_cast<double>(n - covariates),
                                                  shape.variance_factor, choice, stop);

  EdgeTests tests{.test = test};
  tests.pairs.reserve(estimates.size());
  for (int column = 0; column < p; ++column) {
    throw_if_stopped(stop);
    for (int row = 0; row < column; ++row) {
      tests.pairs.push_back(test_pair(row, column, estimates[tests.pairs.size()], shape));
    }
  }
  fill_q_values(tests.pairs);
  return tests;
}

}  // namespace eagl
