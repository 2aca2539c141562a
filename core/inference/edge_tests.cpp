#include "core/inference/edge_tests.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "core/inference/p_values.hpp"
#include "core/inference/pair_estimates.hpp"
#include "core/linalg/stop.hpp"

namespace eagl {
namespace {

constexpr double kLeastPilotRows = 10;

// Conditioning on all variables costs p degrees of freedom, which the pilot mostly saves. The exact
// test is worth a quarter of them.
bool suits_exact_test(double n, double p) {
  return n >= 4 * p || (n > p && n < kLeastPilotRows);
}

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
    constexpr double none = std::numeric_limits<double>::quiet_NaN();
    return {.row = row,
            .column = column,
            .partial_correlation = none,
            .lower = none,
            .upper = none,
            .p = none};
  }
  double t = r * std::sqrt(df / (estimate.variance * (1 - r * r)));
  if (!shape.margins.empty()) {
    t = shorten_tail(t, shape.margins[row], shape.margins[column], estimate.df);
  }
  const double reach = std::tanh(1.959963984540054 * std::sqrt(estimate.variance / (df - 1)));
  return {.row = row,
          .column = column,
          .partial_correlation = r,
          .lower = (r - reach) / (1 - r * reach),
          .upper = (r + reach) / (1 + r * reach),
          .p = student_p_value(t, df)};
}

}  // namespace

EdgeTests test_edges(const Matrix& correlations, std::int64_t n, int covariates,
                     const std::atomic<bool>* stop, const SampleShape& shape) {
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
  const auto rows = static_cast<double>(n - covariates);
  EdgeTests tests{.exact = suits_exact_test(rows, p)};
  if (p < 2) {
    return tests;
  }
  const std::vector<PairEstimate> estimates =
      tests.exact ? estimate_given_all(correlations, rows)
                  : estimate_from_pilot(correlations, rows, shape.variance_factor, stop);

  std::vector<double> p_values;
  p_values.reserve(estimates.size());
  tests.pairs.reserve(estimates.size());
  for (int column = 0; column < p; ++column) {
    throw_if_stopped(stop);
    for (int row = 0; row < column; ++row) {
      tests.pairs.push_back(test_pair(row, column, estimates[p_values.size()], shape));
      p_values.push_back(tests.pairs.back().p);
    }
  }
  const std::vector<double> q_values = benjamini_hochberg(p_values);
  for (std::size_t i = 0; i < q_values.size(); ++i) {
    tests.pairs[i].q = q_values[i];
  }
  return tests;
}

}  // namespace eagl
