#include <doctest/doctest.h>
#include <rapidcheck.h>
#include <tbb/task_arena.h>

#include "../objectives.hpp"
#include "core/estimators/registry.hpp"
#include "core/selection/estimate.hpp"
#include "eagl/eagl.hpp"

namespace eagl::test {
namespace {

const std::vector<std::string> kConvex = {"glasso", "eagl",     "gen",    "t-gen",
                                          "gridge", "t-gridge", "t-eagl", "ea-gridge"};

Method at_gamma(const std::string& type, double gamma, double alpha, double tol) {
  return {.type = type,
          .alpha = takes_option({.type = type}, "alpha") ? alpha : 0.5,
          .gamma = gamma,
          .sparsify = !takes_option({.type = type}, "sparsify"),
          .tol = tol};
}

Selection solve(const Matrix& rows, const Method& method) {
  validate(method, rows.cols());
  return estimate(Sample{.rows = rows}, {&method, 1}, {})[0].selections[0];
}

void check_certified(const Matrix& rows, const Method& method) {
  const Selection fit = solve(rows, method);
  const Objective objective = printed_objective(method.type, covariance_of(rows), *method.gamma,
                                                method.alpha, method.penalize_diagonal);
  const double violation = kkt_violation(objective, to_dense(fit.precision));
  CHECK(fit.status == Status::converged);
  CHECK(violation <= method.tol);
  CHECK(std::abs(violation - fit.kkt) <= 0.01 * method.tol);
}

TEST_CASE("two variables give the closed form: W is S with its covariance soft-thresholded") {
  const std::vector<double> covariance = {2, -0.9, -0.9, 1};
  const double gamma = 0.2;
  const double determinant = 2.2 * 1.2 - 0.7 * 0.7;
  const Summary fit =
      eagl::fit(covariance, 2, gamma, {.method = "glasso", .standardize = false, .tol = 1e-12});
  CHECK(fit.converged);
  CHECK(fit.precision[0] == doctest::Approx(1.2 / determinant).epsilon(1e-10));
  CHECK(fit.precision[1] == doctest::Approx(0.7 / determinant).epsilon(1e-10));
  CHECK(fit.precision[3] == doctest::Approx(2.2 / determinant).epsilon(1e-10));
}

TEST_CASE("a large gamma gives the closed-form diagonal estimate") {
  const Matrix rows = random_rows(20, 30, 1);
  const Vector expected = (1 + 0.7 * 40) / (covariance_of(rows).diagonal().array() + 0.3 * 40);
  const Matrix found = to_dense(solve(rows, at_gamma("eagl", 40, 0.3, 1e-4)).precision);
  CHECK(found.isApprox(Matrix(expected.asDiagonal()), 1e-12));
}

TEST_CASE("a variable without edges is converged only if its own certificate holds") {
  // The spacing of doubles at θ = 0.7, times γ, is far above tol.
  const Method stiff{.type = "t-gridge", .gamma = 1e18, .target = {0.7}};
  const Selection fit = solve(random_rows(20, 1, 1), stiff);
  CHECK(fit.kkt > stiff.tol);
  CHECK(fit.status == Status::not_converged);

  const Matrix overflowing = 1e200 * random_rows(20, 1, 1);
  CHECK(solve(overflowing, {.type = "glasso", .gamma = 0.1}).status == Status::not_converged);
}

TEST_CASE("gamma = 0 gives the inverse, and is refused when there is none") {
  const Matrix rows = random_rows(60, 12, 2);
  for (const std::string& type : kConvex) {
    CAPTURE(type);
    const Method method = at_gamma(type, 0, 0.5, 1e-8);
    CHECK(to_dense(solve(rows, method).precision).isApprox(plain_inverse(covariance_of(rows))));
    CHECK_THROWS_AS(solve(rows.topRows(12), method), std::invalid_argument);
  }
}

TEST_CASE("every convex method agrees with a slow solver of its printed objective") {
  const Matrix rows = random_rows(10, 16, 3);
  for (const std::string& type : kConvex) {
    CAPTURE(type);
    const Matrix expected = solve_slowly(printed_objective(type, covariance_of(rows), 0.4, 0.3));
    const Matrix found = to_dense(solve(rows, at_gamma(type, 0.4, 0.3, 1e-10)).precision);
    CHECK((found - expected).cwiseAbs().maxCoeff() < 1e-7);
  }
}

TEST_CASE("every convex method meets the KKT conditions of its printed objective when p > n") {
  rc::Random seeds(2025);
  for (int trial = 0; trial < 240; ++trial) {
    const auto draw = [&](int low, int high) {
      return rc::gen::inRange(low, high)(seeds.split(), rc::kNominalSize).value();
    };
    const int n = draw(3, 25);
    const int p = n + draw(1, 30);
    Method method = at_gamma(kConvex[trial % kConvex.size()], std::pow(10, draw(-20, 5) / 10.0),
                             draw(1, 11) / 10.0, std::pow(10, -draw(3, 10)));
    method.penalize_diagonal = draw(0, 3) > 0;
    INFO(method.type, " n ", n, " p ", p, " gamma ", *method.gamma, " alpha ", method.alpha,
         " tol ", method.tol, " diagonal ", method.penalize_diagonal);
    check_certified(random_rows(n, p, trial), method);
  }
}

TEST_CASE("units, collinearity and two rows do not stop the solver") {
  Matrix mixed = random_rows(15, 24, 4);
  for (Index j = 0; j < mixed.cols(); ++j) {
    mixed.col(j) *= std::pow(10, j % 7 - 4);
  }
  Matrix collinear = random_rows(40, 12, 5);
  collinear.col(3) = collinear.col(7);
  collinear.col(5) = collinear.col(0) - 2 * collinear.col(1);

  const Matrix wide = random_rows(8, 30, 6);
  const Matrix problems[] = {mixed, collinear, random_rows(2, 9, 7), wide * 1e-10, wide * 1e6};
  for (const Matrix& rows : problems) {
    for (const std::string& type : kConvex) {
      for (const double gamma : {0.2, 1e-3, 1e-6}) {
        INFO(type, " problem ", &rows - problems, " gamma ", gamma);
        const Method method = at_gamma(type, gamma, 0.5, 1e-4);

        // With T near 1e20 and W near 1e-20, one last digit of Θ_ii moves ρ (Θ_ii - T_ii) by far
        // more than W_ii. No matrix of doubles meets that certificate, and the status must say so.
        if (type == "t-gridge" && rows.norm() < 1e-6) {
          CHECK(solve(rows, method).status == Status::not_converged);
        } else {
          check_certified(rows, method);
        }
      }
    }
  }
}

TEST_CASE("a weight of 0 frees an edge and one of infinity forbids it") {
  const int p = 20;
  const Matrix rows = random_rows(12, p, 8);
  Matrix weights = Matrix::Ones(p, p);
  for (int j = 0; j + 2 < p; j += 2) {
    weights(j, j + 1) = weights(j + 1, j) = HUGE_VAL;
    weights(j, j + 2) = weights(j + 2, j) = j % 4 == 0 ? 0 : 0.3;
  }
  Method method = at_gamma("eagl", 0.5, 0.5, 1e-8);
  method.weights =
      std::make_shared<PairWeights>(PairWeights{{weights.data(), weights.data() + weights.size()}});

  Objective objective = printed_objective("eagl", covariance_of(rows), 0.5, 0.5);
  objective.lasso.array() *= weights.array();
  const Matrix found = to_dense(solve(rows, method).precision);
  CHECK(kkt_violation(objective, found) <= 1e-8);
  CHECK(found(0, 1) == 0);
  CHECK(found(0, 2) != 0);
}

TEST_CASE("a target of the user's own is the one in the objective") {
  const Matrix rows = random_rows(9, 14, 9);
  const Vector target = Vector::LinSpaced(14, 0.2, 3);
  for (const std::string type : {"t-gen", "t-gridge", "t-eagl"}) {
    CAPTURE(type);
    Method method = at_gamma(type, 0.6, 0.5, 1e-8);
    method.target.assign(target.begin(), target.end());
    Objective objective = printed_objective(type, covariance_of(rows), 0.6, 0.5);
    objective.target = target.asDiagonal();
    CHECK(kkt_violation(objective, to_dense(solve(rows, method).precision)) <= 1e-8);
  }
}

TEST_CASE("SCAD and MCP reach a point that solves the lasso weighted by their slopes there") {
  const double gamma = 0.3;
  const auto scad = [&](double x) {
    return x <= gamma ? gamma : std::max(3.7 * gamma - x, 0.0) / 2.7;
  };
  const auto mcp = [&](double x) { return std::max(gamma - x / 3, 0.0); };

  for (unsigned seed = 0; seed < 5; ++seed) {
    const Matrix rows = random_rows(30, 40, seed);
    Objective objective = printed_objective("glasso", covariance_of(rows), gamma, 1);
    for (const std::string type : {"scad", "mcp"}) {
      const Selection fit = solve(rows, {.type = type, .gamma = gamma, .tol = 1e-6});
      const Matrix found = to_dense(fit.precision);
      objective.lasso =
          found.cwiseAbs().unaryExpr([&](double x) { return type == "scad" ? scad(x) : mcp(x); });
      CHECK(fit.status == Status::converged);
      CHECK(kkt_violation(objective, found) <= 1e-6);
    }
  }
}

TEST_CASE("the adaptive lasso weights each entry by the GLasso estimate") {
  const Matrix rows = random_rows(12, 16, 10);
  Objective objective = printed_objective("glasso", covariance_of(rows), 0.1, 1);
  objective.lasso = 0.1 / solve_slowly(objective).array().abs().sqrt();
  const Selection fit = solve(rows, {.type = "adaptive", .gamma = 0.1, .tol = 1e-10});
  CHECK(kkt_violation(objective, to_dense(fit.precision)) <= 1e-6);
}

TEST_CASE("SCAD with singular S and a tiny gamma is reported as diverged") {
  CHECK(solve(random_rows(4, 12, 11), {.type = "scad", .gamma = 1e-3}).status == Status::diverged);
}

TEST_CASE("a large connected problem is certified, with the same bits on any number of threads") {
  const Matrix rows = random_rows(60, 450, 12);
  for (const std::string type : {"glasso", "t-gen"}) {
    const Method method = at_gamma(type, type == "glasso" ? 0.2 : 0.4, 0.5, 1e-7);
    const auto on = [&](int threads) {
      return tbb::task_arena(threads).execute([&] { return solve(rows, method).precision; });
    };
    check_certified(rows, method);
    CHECK((on(1) == on(2)));
  }
}

TEST_CASE("a component's estimate has the same bits with and without other components") {
  const Matrix block = covariance_of(random_rows(10, 12, 15));
  Matrix twice = Matrix::Zero(24, 24);
  twice.topLeftCorner(12, 12) = twice.bottomRightCorner(12, 12) = block;

  // This tolerance takes the solver on from single to double precision.
  const Method method = at_gamma("glasso", 0.05, 0.5, 1e-10);
  const auto solved = [&](const Matrix& covariance) {
    const Sample sample{.covariance = covariance, .covariance_n = 10};
    return to_dense(estimate(sample, {&method, 1}, {})[0].selections[0].precision);
  };
  CHECK((solved(twice).topLeftCorner(12, 12) == solved(block)));
  CHECK((solved(twice).bottomRightCorner(12, 12) == solved(block)));
}

TEST_CASE("a raised stop flag interrupts") {
  const std::atomic<bool> stop = true;
  const Method method = at_gamma("glasso", 0.1, 0.5, 1e-4);
  CHECK_THROWS_AS(estimate(Sample{.rows = random_rows(9, 9, 0)}, {&method, 1}, {.stop = &stop}),
                  Interrupted);
}

}  // namespace
}  // namespace eagl::test
