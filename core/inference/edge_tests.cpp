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

// Conditioning on all variables costs p degrees of freedom. The pilot saves most of them, but needs
// a sparse graph, which few variables rarely have.
bool suits_exact_test(double n, double p) {
  return p <= 2 || n >= 4 * p || (p <= 50 && n >= p + 10);
}

std::vector<PairEstimate> estimate_from_pilot(const Matrix& correlations, double n,
                                              double variance_factor,
                                              const std::atomic<bool>* stop) {
  const Index p = correlations.rows();
  const Neighbourhoods neighbourhoods =
      n < 10 ? Neighbourhoods()
             : pilot_neighbourhoods(correlations, std::sqrt(variance_factor * std::log(p) / n),
                                    static_cast<Index>(n / 3), stop);
  return neighbourhoods.empty() ? std::vector<PairEstimate>(p * (p - 1) / 2)
                                : estimate_given_neighbours(correlations, n, neighbourhoods, stop);
}

// Heavy tails act as fewer rows. The interval is Fisher's, tanh(atanh r ± 1.96 standard errors).
PairTest test_pair(int row, int column, const PairEstimate& estimate, double variance_factor) {
  const double r = estimate.r;
  const double df = estimate.df / variance_factor;
  if (!(std::abs(r) < 1 && df >= 1)) {
    constexpr double none = std::numeric_limits<double>::quiet_NaN();
    return {.row = row,
            .column = column,
            .partial_correlation = none,
            .lower = none,
            .upper = none,
            .p = none};
  }
  const double reach = std::tanh(1.959963984540054 * std::sqrt(estimate.variance / (df - 1)));
  return {.row = row,
          .column = column,
          .partial_correlation = r,
          .lower = (r - reach) / (1 - r * reach),
          .upper = (r + reach) / (1 + r * reach),
          .p = student_p_value(r * std::sqrt(df / (estimate.variance * (1 - r * r))), df)};
}

}  // namespace

EdgeTests test_edges(const Matrix& correlations, std::int64_t n, int covariates,
                     const std::atomic<bool>* stop, double variance_factor) {
  if (correlations.rows() != correlations.cols() || !correlations.allFinite() ||
      ((correlations.diagonal().array() - 1).abs() > 1e-8).any()) {
    throw std::invalid_argument("edge tests need finite correlations with a diagonal of ones");
  }
  if (covariates < 0 || !(variance_factor >= 1)) {
    throw std::invalid_argument(
        "edge tests need 0 or more covariates, and a variance factor of at least 1");
  }

  const int p = static_cast<int>(correlations.rows());
  const auto rows = static_cast<double>(n - covariates);
  EdgeTests tests{.exact = suits_exact_test(rows, p)};
  if (p < 2) {
    return tests;
  }
  const std::vector<PairEstimate> estimates =
      tests.exact ? estimate_given_all(correlations, rows)
                  : estimate_from_pilot(correlations, rows, variance_factor, stop);

  std::vector<double> p_values;
  p_values.reserve(estimates.size());
  tests.pairs.reserve(estimates.size());
  for (int column = 0; column < p; ++column) {
    throw_if_stopped(stop);
    for (int row = 0; row < column; ++row) {
      tests.pairs.push_back(test_pair(row, column, estimates[p_values.size()], variance_factor));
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
