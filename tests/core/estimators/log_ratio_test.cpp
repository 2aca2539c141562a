// The likelihood of log-ratios, against a slow optimiser that knows nothing of levels.
#include <doctest/doctest.h>

#include <cmath>
#include <string>

#include "../draws.hpp"
#include "../objectives.hpp"
#include "core/estimators/registry.hpp"
#include "core/selection/estimate.hpp"
#include "core/solver/log_ratio_solver.hpp"

namespace eagl::test {
namespace {

// The centred logarithms of a chain whose variables have different variances.
Sample chain_of_log_ratios(int n, int p, int seed, Scale scale = Scale::none) {
  Matrix truth = Matrix::Identity(p, p);
  truth.diagonal(1).fill(-0.35);
  truth.diagonal(-1).fill(-0.35);
  Matrix rows = Gaussian(to_sparse(truth)).draw(n, stream(seed)) *
                Vector::LinSpaced(p, 0.7, 1.4).asDiagonal();
  rows.colwise() -= rows.rowwise().mean().eval();
  return {.rows = rows, .scale = scale, .log_ratios = true};
}

// The textbook likelihood: the differences D z from the last variable are Gaussian, with the
// covariance V = D Ω⁻¹ D'. Its negative is log det V + tr(V⁻¹ D S D').
struct RatioLikelihood {
  explicit RatioLikelihood(const Matrix& covariance)
      : differences(Matrix::Identity(covariance.rows() - 1, covariance.rows())) {
    differences.rightCols(1).fill(-1);
    observed = product(product(differences, covariance), differences.transpose());
  }

  double value(const Matrix& precision) const {
    const Matrix implied =
        product(product(differences, plain_inverse(precision)), differences.transpose());
    return plain_log_det(implied) + plain_inverse(implied).cwiseProduct(observed).sum();
  }

  Matrix gradient(const Matrix& precision) const {
    const Matrix outer = product(differences, plain_inverse(precision));
    const Matrix implied = product(outer, differences.transpose());
    const Matrix weights = product(plain_inverse(implied), outer);
    const Matrix slopes = product(weights.transpose(), product(observed - implied, weights));
    return (slopes + slopes.transpose()) / 2;
  }

  Matrix differences;
  Matrix observed;
};

// Proximal gradient descent from the identity, with momentum that restarts when it points uphill.
Matrix descend_slowly(const Objective& objective) {
  constexpr double kStep = 0.04;
  const RatioLikelihood likelihood(objective.covariance);
  Matrix current = Matrix::Identity(objective.lasso.rows(), objective.lasso.rows());
  Matrix ahead = current;
  for (int age = 0;; ++age) {
    const Matrix moved = ahead - objective.target - kStep * likelihood.gradient(ahead);
    const Matrix shrunk =
        moved.cwiseSign().cwiseProduct((moved.cwiseAbs() - kStep * objective.lasso).cwiseMax(0));
    Matrix next =
        objective.target + Matrix(shrunk.array() / (1 + 2 * kStep * objective.square.array()));
    if (!((next - ahead).norm() > 1e-8)) {
      return next;
    }
    age = (ahead - next).cwiseProduct(next - current).sum() > 0 ? 0 : age;
    ahead = next + age / (age + 3.0) * (next - current);
    current = next;
  }
}

Selection log_ratio_fit(const Sample& sample, const Method& method) {
  Selection fit = estimate(sample, {&method, 1}, {})[0].selections[0];
  CHECK(fit.status == Status::converged);
  return fit;
}

TEST_CASE("the estimate from log-ratios is the slow optimiser's, for each kind of penalty") {
  const Sample sample = chain_of_log_ratios(150, 6, 1);
  for (const auto& [type, diagonal] :
       {std::pair("glasso", true), {"glasso", false}, {"t-gen", true}}) {
    const Method method{.type = type, .gamma = 0.1, .penalize_diagonal = diagonal, .tol = 1e-9};
    INFO(method.type, method.penalize_diagonal);
    const Matrix expected =
        descend_slowly(printed_objective(type, covariance_of(sample.rows), 0.1, 0.5, diagonal));
    CHECK(edge_count(to_sparse(expected)) >= 3);
    CHECK(largest_difference(to_dense(log_ratio_fit(sample, method).precision), expected) < 1e-4);
  }
}

TEST_CASE("the certificate of log-ratios bounds the violation of their own optimality conditions") {
  for (const int n : {12, 400}) {
    const Sample sample = chain_of_log_ratios(n, 20, 2);
    const RatioLikelihood likelihood(covariance_of(sample.rows));
    for (const double tol : {1e-2, 1e-4, 1e-8}) {
      INFO(n, " rows, tol ", tol);
      const Selection fit = log_ratio_fit(sample, {.type = "glasso", .gamma = 0.05, .tol = tol});
      const Matrix precision = to_dense(fit.precision);

      // The usual objective with this covariance has the same gradient.
      const Matrix tangent = likelihood.gradient(precision) + plain_inverse(precision);
      const double violation =
          kkt_violation(printed_objective("glasso", tangent, 0.05, 1), precision);
      CHECK(violation <= fit.kkt + 1e-12);
      CHECK(fit.kkt <= tol);
    }
  }
}

TEST_CASE("log-ratios are not called converged at a tolerance that no solve can reach") {
  const Sample sample = chain_of_log_ratios(100, 6, 3);
  const Matrix covariance = covariance_of(sample.rows);
  Problem problem{.size = 6, .covariance = CovarianceView::of_matrix(covariance.data(), 6)};
  problem.lasso.lambda = 0.05;
  problem.diagonal.resize(6);
  Solver solver;
  Solution solution;
  solve_log_ratios(solver, problem, Vector::Ones(6), solution, 1, {.tol = 1e-18}, solution);
  CHECK(solution.status == Status::not_converged);
}

TEST_CASE("log-ratios give the same estimate from rows, and however the rows were centred") {
  const int p = 30;
  Matrix rows = chain_of_log_ratios(20, p, 4).rows;
  rows.rowwise() -= rows.colwise().mean().eval();
  const Matrix covariance = covariance_of(rows);
  rows.colwise() -= rows.col(0).eval();

  std::vector<Matrix> estimates;
  for (const CovarianceView& view : {CovarianceView::of_matrix(covariance.data(), p),
                                     CovarianceView::of_rows(rows.data(), 20, p)}) {
    Problem problem{.size = p, .covariance = view};
    problem.lasso.lambda = 0.4;
    problem.diagonal.assign(p, {.lasso = 0.4});
    Solver solver;
    Solution solution;
    solve_log_ratios(solver, problem, Vector::Ones(p), solution, 1, {.tol = 1e-8}, solution);
    CHECK(solution.status == Status::converged);
    CHECK(edge_count(solution.precision) > 10);
    estimates.push_back(to_dense(solution.precision));
  }
  CHECK(largest_difference(estimates[0], estimates[1]) < 1e-6);
}

TEST_CASE("standardised log-ratios have the penalty of each pair scaled by its deviations") {
  const Sample sample = chain_of_log_ratios(150, 6, 5, Scale::standardize);
  Objective objective = printed_objective("glasso", covariance_of(sample.rows), 0.1, 1);
  const Vector deviations = objective.covariance.diagonal().cwiseSqrt();
  objective.lasso = 0.1 * deviations * deviations.transpose();
  const Selection fit = log_ratio_fit(sample, {.type = "glasso", .gamma = 0.1, .tol = 1e-9});
  CHECK(largest_difference(to_dense(fit.precision), descend_slowly(objective)) < 1e-4);
}

TEST_CASE("the path of log-ratios starts without edges, and is scored by their likelihood") {
  const Sample sample = chain_of_log_ratios(200, 8, 6, Scale::standardize);
  const RatioLikelihood likelihood(covariance_of(sample.rows));
  for (const std::string type : {"eagl", "t-eagl", "gen", "mcp"}) {
    INFO(type);
    const Method method{.type = type};
    const MethodResult result =
        estimate(sample, {&method, 1}, {.selectors = {Selector::bic}, .keep_path = true})[0];
    CHECK(result.selections[0].status == Status::converged);
    CHECK(result.tasks[0].edges == 0);
    CHECK(result.tasks[1].edges > 0);

    // The units and the choice of differences add a constant.
    const auto excess = [&](std::size_t k) {
      return result.tasks[k].trace - result.tasks[k].log_det -
             likelihood.value(to_dense(result.path[k].precision));
    };
    CHECK(excess(result.path.size() - 1) == doctest::Approx(excess(0)).epsilon(1e-8));
  }
}

}  // namespace
}  // namespace eagl::test
