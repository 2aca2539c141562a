#include <doctest/doctest.h>

#include "../core/objectives.hpp"
#include "eagl/eagl.hpp"

namespace eagl::test {
namespace {

TEST_CASE("the library's path is in the order given, and its bad arguments are refused") {
  const Matrix covariance = covariance_of(random_rows(10, 12, 13));
  const std::span<const double> values(covariance.data(), covariance.size());
  const std::vector<double> gammas = {0.2, 0.9, 0.05, 0.2};
  const auto path = fit_path(values, 12, gammas, {.standardize = false});
  for (std::size_t k = 0; k < gammas.size(); ++k) {
    CHECK(kkt_violation(printed_objective("eagl", covariance, gammas[k], 0.5),
                        Matrix::Map(path[k].precision.data(), 12, 12)) <= 1e-4);
  }

  const std::vector<double> indefinite = {1, 2, 2, 1};
  CHECK_THROWS_AS(fit(indefinite, 2, 0.1), std::invalid_argument);
  CHECK_THROWS_AS(fit(values, 11, 0.1), std::invalid_argument);
  CHECK_THROWS_AS(fit(values, 12, -1), std::invalid_argument);
  CHECK_THROWS_AS(fit(values, 12, 0.1, {.alpha = 0}), std::invalid_argument);
  CHECK_THROWS_AS(fit(values, 12, 0.1, {.method = "glasso", .alpha = 0.3}), std::invalid_argument);
}

TEST_CASE("the library's cross-validation finds a chain") {
  const Matrix by_row = random_rows(300, 8, 14).transpose();
  const Summary best = cross_validate({by_row.data(), 2400}, 8, {.method = "eagl-plus"});
  CHECK(best.converged);
  for (int j = 0; j < 7; ++j) {
    CHECK(best.precision[j * 8 + j + 1] < 0);
  }
}

}  // namespace
}  // namespace eagl::test
