#include <doctest/doctest.h>
#include <tbb/task_arena.h>

#include <Eigen/Eigenvalues>
#include <numeric>

#include "../objectives.hpp"
#include "core/simulation/gaussian.hpp"
#include "core/simulation/models.hpp"
#include "core/solver/matrix_free/definiteness.hpp"
#include "core/solver/matrix_free/newton.hpp"
#include "core/solver/solver.hpp"
#include "core/solver/strong_pairs.hpp"

namespace eagl::test {
namespace {

// A GLasso problem on standardised rows of a model, to which weak common factors may be added.
struct SeededProblem {
  SeededProblem(const Model& model, int n, int p, int factors, double gamma)
      : rows(Gaussian(true_precision(model, p, {1, "test", {p}, "model"}))
                 .draw(n, {1, "test", {p}, "rows"})) {
    RandomStream stream(1, "test", {p}, "factors");
    for (int k = 0; k < factors; ++k) {
      const Vector factor = Vector::NullaryExpr(n, [&] { return stream.normal(); });
      for (int j = k; j < p; j += 25) {
        rows.col(j) += 0.7 * stream.normal() * factor;
      }
    }
    for (auto column : rows.colwise()) {
      column.array() -= column.mean();
      column *= std::sqrt(n) / column.norm();
    }
    problem = {
        .size = p, .covariance = CovarianceView::of_rows(rows.data(), n, p), .pairs = &pairs};
    problem.lasso.lambda = gamma;
    problem.diagonal.assign(p, {.lasso = gamma});
    objective = printed_objective("glasso", covariance_of(rows), gamma, 1);
  }

  Solution solve(SolverChoice choice, double tol = 1e-4) const {
    Solution solution;
    Solver().solve(problem, {}, 1, {.tol = tol, .solver = choice}, solution);
    return solution;
  }

  bool is_solved_without_dense_solver(double tol) const {
    std::vector<int> all(problem.size);
    std::iota(all.begin(), all.end(), 0);
    std::vector<Entry> entries;
    return solve_matrix_free(problem, all, {.tol = tol, .solver = SolverChoice::sparse}, entries)
        .has_value();
  }

  Matrix rows;
  StrongPairs pairs;
  Problem problem;
  Objective objective;
};

template <class Check>
void on_seeded_problems(const Check& check) {
  const std::tuple<Model, int, int, int, double> cases[] = {
      {{"band"}, 500, 300, 0, 0.15},
      {{"band"}, 60, 600, 0, 0.35},
      {{"hubs"}, 200, 400, 0, 0.2},
      {{"scale-free"}, 100, 500, 0, 0.25},
      {{"blocks", {{"blocks", {60}}}}, 80, 360, 0, 0.3},
      {{"band"}, 100, 500, 4, 0.3}};
  for (const auto& [model, n, p, factors, gamma] : cases) {
    const std::string name = model.type + " at p = " + std::to_string(p);
    CAPTURE(name);
    check(SeededProblem(model, n, p, factors, gamma));
  }
}

TEST_CASE("the matrix-free solver agrees with the low-memory dense one, and its bound holds") {
  on_seeded_problems([](const SeededProblem& seeded) {
    const Solution dense = seeded.solve(SolverChoice::dense, 1e-8);
    const Matrix expected = to_dense(dense.precision);
    REQUIRE(kkt_violation(seeded.objective, expected) <= 1e-8);
    CHECK(edge_count(dense.precision) > seeded.problem.size / 2);

    for (const double tol : {1e-4, 1e-6}) {
      CHECK(seeded.is_solved_without_dense_solver(tol));
      const Solution sparse = seeded.solve(SolverChoice::sparse, tol);
      const Matrix found = to_dense(sparse.precision);
      CHECK(sparse.status == Status::converged);
      CHECK(sparse.certificate.kkt <= tol);
      CHECK(kkt_violation(seeded.objective, found) <= sparse.certificate.kkt);
      CHECK((found - expected).cwiseAbs().maxCoeff() < 10 * tol);
      CHECK(std::abs(sparse.certificate.log_det - plain_log_det(found)) <=
            tol / 10 * seeded.problem.size);
    }
  });
}

TEST_CASE("the bound is never under the certificate of a wrong estimate") {
  const std::function<void(Entry&)> faults[] = {
      [](Entry& at) { at.value *= 1.001; },
      [](Entry& at) { at.value *= at.row == at.column ? 1 : 0.9; },
      [](Entry& at) { at.value *= at.row != at.column && at.column % 50 == 7 ? -1 : 1; },
      [](Entry& at) { at.value *= at.row != at.column && at.column % 9 == 4 ? 0 : 1; },
      [](Entry& at) { at.value *= at.row == at.column ? 1 : 0; },
      [](Entry& at) { at.value *= at.row == at.column ? 1 : 1.3; }};
  on_seeded_problems([&](const SeededProblem& seeded) {
    const SparseSymmetric right = seeded.solve(SolverChoice::dense).precision;
    const auto check = [&](const SparseSymmetric& wrong) {
      const double violation = kkt_violation(seeded.objective, to_dense(wrong));
      const double bound = certify_matrix_free(seeded.problem, wrong, 1e-4).kkt;
      CHECK(violation > 2e-4);
      CHECK(bound >= violation);
      CHECK(bound <= violation + 1e-4);
    };
    for (const auto& fault : faults) {
      SparseSymmetric wrong = right;
      std::ranges::for_each(wrong.entries, fault);
      std::erase_if(wrong.entries, [](const Entry& at) { return at.value == 0; });
      check(wrong);
    }

    Matrix stray = to_dense(right);
    stray(3, 250) = stray(250, 3) = 0.2;
    check(to_sparse(stray));
    stray(3, 250) = stray(250, 3) = 1.5;
    CHECK(std::isinf(certify_matrix_free(seeded.problem, to_sparse(stray), 1e-4).kkt));
  });
}

TEST_CASE("at 2,000 variables the solvers agree, and the bound is over the dense certificate") {
  for (const auto& [type, factors] : {std::pair("hubs", 0), {"scale-free", 0}, {"band", 2}}) {
    const SeededProblem seeded({type}, 300, 2000, factors, 0.2);
    Problem formed = seeded.problem;
    formed.covariance = CovarianceView::of_matrix(seeded.objective.covariance.data(), 2000);
    Solution sparse = seeded.solve(SolverChoice::sparse);
    CHECK(sparse.certificate.kkt <= 1e-4);
    CHECK(certify(formed, sparse.precision).kkt <= sparse.certificate.kkt);
    const Matrix dense = to_dense(seeded.solve(SolverChoice::dense).precision);
    CHECK((to_dense(sparse.precision) - dense).cwiseAbs().maxCoeff() < 1e-3);

    std::erase_if(sparse.precision.entries,
                  [](const Entry& at) { return at.row != at.column && at.column % 9 == 4; });
    const double violation = certify(formed, sparse.precision).kkt;
    CHECK(violation > 1e-3);
    CHECK(certify_matrix_free(seeded.problem, sparse.precision, 1e-4).kkt >= violation);
  }
}

TEST_CASE("the least eigenvalue is bounded from below, and an indefinite matrix never passes") {
  const int p = 150;
  RandomStream stream(2, "test", {}, "graph");
  for (const int edges : {100, 300, 900}) {
    Matrix links = Matrix::Zero(p, p);
    for (int k = 0; k < edges; ++k) {
      const Index i = stream.below(p - 1);
      const Index j = i + 1 + stream.below(p - 1 - i);
      links(i, j) = links(j, i) = stream.normal();
    }
    links /= -Eigen::SelfAdjointEigenSolver<Matrix>(links, Eigen::EigenvaluesOnly).eigenvalues()[0];

    for (const double least : {0.5, 0.1, 0.02, -1e-6, -0.01, -1.0}) {
      CAPTURE(least);
      UnitMatrix a;
      REQUIRE(a.assign(p, to_sparse(Matrix::Identity(p, p) + (1 - least) * links).entries));
      const double bound = least_eigenvalue_bound(a, {.work = 1e6});
      CHECK(bound <= std::max(least, 0.0));
      CHECK(bound >= least / 50);
    }
  }
}

TEST_CASE("a column's solve ends when single precision can go no further, and can be stopped") {
  constexpr std::int64_t kMostWork = 100'000'000;
  UnitMatrix a;
  REQUIRE(a.assign(2, std::vector<Entry>{{0, 0, 1}, {0, 1, -0.9}, {1, 1, 1}}));
  LocalSolve& solve = LocalSolve::own();

  // Each pair of moves multiplies the residual by 0.81, so rounding is reached within 200 moves.
  CHECK_FALSE(solve.run(a, 2, 0, 1e-12, kMostWork, nullptr));
  CHECK(solve.work() < 1000);
  CHECK(solve.value(0) == doctest::Approx(1 / (1 - 0.81)));

  const std::atomic<bool> stop = true;
  CHECK_THROWS_AS(solve.run(a, 2, 0, 1e-3, kMostWork, &stop), Interrupted);
}

TEST_CASE("the dense solver finishes a small component that is too strongly linked for the other") {
  const SeededProblem seeded({"band"}, 4, 5, 0, 1e-4);
  CHECK_FALSE(seeded.is_solved_without_dense_solver(1e-4));
  const Solution solution = seeded.solve(SolverChoice::sparse);
  REQUIRE(solution.status == Status::converged);
  CHECK(kkt_violation(seeded.objective, to_dense(solution.precision)) <= 1e-4);
}

TEST_CASE("neither solver's bits depend on the threads") {
  const SeededProblem seeded({"band"}, 100, 1500, 2, 0.3);
  for (const SolverChoice choice : {SolverChoice::dense, SolverChoice::sparse}) {
    const auto on_threads = [&](int threads) {
      return tbb::task_arena(threads).execute([&] { return seeded.solve(choice); });
    };
    const Solution one = on_threads(1);
    const Solution several = on_threads(4);
    CHECK(one.status == Status::converged);
    CHECK((to_dense(one.precision) == to_dense(several.precision)));
    CHECK(one.certificate.kkt == several.certificate.kkt);
    CHECK(one.certificate.log_det == several.certificate.log_det);
  }
}

}  // namespace
}  // namespace eagl::test
