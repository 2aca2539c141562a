// The options of SCAD, MCP and the adaptive lasso, against steps taken with the slow solver.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "../draws.hpp"
#include "../objectives.hpp"
#include "core/selection/estimate.hpp"

namespace eagl::test {
namespace {

constexpr double kReweightedGamma = 0.2;

double printed_slope(const Method& method, double x) {
  const double gamma = kReweightedGamma;
  if (method.type == "scad") {
    return std::min(gamma, std::max(3.7 * gamma - x, 0.0) / 2.7);
  }
  return method.type == "mcp" ? std::max(gamma - x / 3, 0.0) : gamma / std::pow(x, method.power);
}

Matrix slow_glasso(const Matrix& rows) {
  return solve_slowly(printed_objective("glasso", covariance_of(rows), kReweightedGamma, 1));
}

// Solves the lasso whose weights are the method's slopes at `before`.
Matrix slow_step(const Matrix& rows, const Method& method, const Matrix& before) {
  Objective objective = printed_objective("glasso", covariance_of(rows), kReweightedGamma, 1);
  objective.lasso = before.unaryExpr([&](double x) { return printed_slope(method, std::abs(x)); });
  return solve_slowly(objective);
}

Matrix reweighted_estimate(const Matrix& rows, Method method) {
  method.gamma = kReweightedGamma;
  method.tol = 1e-10;
  const Selection fit = estimate(Sample{.rows = rows}, {&method, 1}, {})[0].selections[0];
  CHECK(fit.status == Status::converged);
  return to_dense(fit.precision);
}

TEST_CASE("SCAD and MCP take as many steps as asked, from GLasso or from the identity") {
  const Matrix rows = random_rows(30, 10, 5);
  for (const std::string type : {"scad", "mcp"}) {
    for (const std::string initial : {"glasso", "identity"}) {
      Matrix before = initial == "glasso" ? slow_glasso(rows) : Matrix::Identity(10, 10);
      for (int steps = 1; steps <= 3; ++steps) {
        INFO(type, " from ", initial, ", steps: ", steps);
        const Method method{.type = type, .initial = initial, .steps = steps};
        const Matrix expected = slow_step(rows, method, before);
        CHECK((reweighted_estimate(rows, method) - expected).norm() < 1e-7);
        CHECK((expected - before).norm() > 1e-3);  // so a step too few or too many would show
        before = expected;
      }
    }
  }
}

TEST_CASE("without a number of steps, reweighting from either start ends at its fixed point") {
  const Matrix rows = random_rows(30, 6, 6);
  for (const std::string initial : {"glasso", "identity"}) {
    const Method method{.type = "scad", .initial = initial};
    Matrix expected = initial == "glasso" ? slow_glasso(rows) : Matrix::Identity(6, 6);
    for (double change = 1; change > 1e-8;) {
      const Matrix next = slow_step(rows, method, expected);
      change = (next - expected).norm();
      expected = next;
    }
    CHECK((reweighted_estimate(rows, method) - expected).norm() < 1e-6);
  }
}

// Columns that are nearly copies of one another, though their S is positive definite.
Matrix near_copies(int p, double noise, int seed) {
  const Matrix draws = normal_matrix(50, p + 1, seed);
  return (noise * draws.leftCols(p)).colwise() + draws.col(p);
}

TEST_CASE(
    "with positive definite S, SCAD and MCP reach a stationary point however strong the links") {
  for (const std::string type : {"scad", "mcp"}) {
    for (const double noise : {0.1, 0.03, 0.003}) {
      for (int seed = 1; seed <= 4; ++seed) {
        INFO(type, ", noise ", noise, ", seed ", seed);
        const Matrix rows = near_copies(3 + 2 * seed, noise, seed);
        const Method method{.type = type, .gamma = kReweightedGamma};
        const Selection fit = estimate(Sample{.rows = rows}, {&method, 1}, {})[0].selections[0];
        REQUIRE(fit.status == Status::converged);

        const Matrix found = to_dense(fit.precision);
        Objective objective = printed_objective("glasso", covariance_of(rows), kReweightedGamma, 1);
        objective.lasso =
            found.unaryExpr([&](double x) { return printed_slope(method, std::abs(x)); });
        CHECK(kkt_violation(objective, found) <= method.tol);
      }
    }
  }
}

TEST_CASE("with positive definite S, edges without a penalty never leave a problem unsolved") {
  constexpr int kSize = 10;
  for (const SolverChoice solver : {SolverChoice::dense, SolverChoice::sparse}) {
    for (int seed = 1; seed <= 8; ++seed) {
      CAPTURE(seed);
      const Matrix rows = near_copies(kSize, 0.003, seed);
      const Matrix draws = normal_matrix(kSize, kSize, 100 + seed);
      const Matrix weights = ((draws + draws.transpose()).array() > 0.7).cast<double>();
      const Method method{.type = "glasso",
                          .gamma = 0.3,
                          .penalize_diagonal = false,
                          .solver = solver,
                          .weights = std::make_shared<PairWeights>(PairWeights{
                              .matrix = {weights.data(), weights.data() + weights.size()}})};
      const Selection fit = estimate(Sample{.rows = rows}, {&method, 1}, {})[0].selections[0];
      REQUIRE(fit.status == Status::converged);

      Objective objective = printed_objective("glasso", covariance_of(rows), 0.3, 1, false);
      objective.lasso = objective.lasso.cwiseProduct(weights);
      CHECK(kkt_violation(objective, to_dense(fit.precision)) <= method.tol);
    }
  }
}

TEST_CASE("the adaptive lasso divides gamma by GLasso's entries to the given power") {
  const Matrix rows = random_rows(30, 10, 7);
  const Matrix glasso = slow_glasso(rows);
  Matrix other = glasso;
  for (const double power : {0.25, 1.0, 2.0}) {
    CAPTURE(power);
    const Method method{.type = "adaptive", .power = power};
    const Matrix expected = slow_step(rows, method, glasso);
    CHECK((reweighted_estimate(rows, method) - expected).norm() < 1e-7);
    CHECK((expected - other).norm() > 1e-3);
    other = expected;
  }
}

}  // namespace
}  // namespace eagl::test
