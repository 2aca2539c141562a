// The options of SCAD, MCP and the adaptive lasso, against steps taken with the slow solver.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <string>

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
  const Selection fit = estimate({.rows = rows}, {&method, 1}, {})[0].selections[0];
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
