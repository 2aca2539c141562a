#include "bindings/cpp/compat/lasso.hpp"

#include <doctest/doctest.h>

#include "../core/objectives.hpp"
#include "core/sample/semidefinite.hpp"

namespace eagl::test {
namespace {

TEST_CASE("a lasso with a penalty for each entry has the closed form of two variables") {
  const std::vector<double> covariance = {2, 0.9, 0.9, 1};
  const std::vector<double> weights = {1, 3, 3, 0};
  const LassoFit fit = fit_lasso({covariance, 2, weights, true, 1e-10}, 0.1);

  const std::vector<double> expected = {2.1, 0.6, 0.6, 1};
  for (int k = 0; k < 4; ++k) {
    CHECK(fit.covariance[k] == doctest::Approx(expected[k]).epsilon(1e-8));
  }
  CHECK(fit.objective == doctest::Approx(2 + std::log(2.1 - 0.36)).epsilon(1e-8));
  CHECK_THROWS_AS(fit_lasso({covariance, 3}, 0.1), InvalidInput);
}

TEST_CASE("a lasso solves its problem from a given start, and at each point of an EBIC search") {
  const Matrix correlations = correlations_of(covariance_of(random_rows(10, 12, 13)));
  const Lasso lasso{{correlations.data(), 144}, 12};
  const auto violation = [&](const LassoFit& fit, double gamma) {
    return kkt_violation(printed_objective("glasso", correlations, gamma, 1),
                         to_dense(fit.precision));
  };

  const EbicFit search = select_lasso_by_ebic(lasso, {.n = 10, .points = 6, .keep_path = true});
  for (int k = 0; k < 6; ++k) {
    CHECK(violation(search.path[k], search.gammas[k]) <= 1e-4);
  }
  CHECK(edge_count(search.path.back().precision) == 0);

  const Matrix start = to_dense(search.path[4].precision);
  CHECK(violation(fit_lasso(lasso, 0.05, {search.path[4].covariance, {start.data(), 144}}), 0.05) <=
        1e-4);
}

}  // namespace
}  // namespace eagl::test
