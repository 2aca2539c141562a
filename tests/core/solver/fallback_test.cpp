// Each stage that the dense solver falls back on, reached by a problem that is hard in its own way.
// Rounding decides some borderline cases, so those tests try a family of problems, check every
// answer, and demand that the stage is reached by some.
#include <doctest/doctest.h>

#include <utility>

#include "../objectives.hpp"
#include "../on_each_target.hpp"
#include "core/solver/solver.hpp"
#include "core/solver/strong_pairs.hpp"

namespace eagl::test {
namespace {

// A GLasso path on n random rows, whose S is singular if n ≤ p. Given the rows in place of S, the
// dense solver takes its low-memory form.
class StagedPath {
 public:
  StagedPath(int n, int p, unsigned seed, bool penalize_diagonal, bool from_rows = false)
      : rows_(random_rows(n, p, seed)),
        covariance_(covariance_of(rows_)),
        penalize_diagonal_(penalize_diagonal) {
    rows_.rowwise() -= rows_.colwise().mean().eval();
    problem_ = {.size = p,
                .covariance = from_rows ? CovarianceView::of_rows(rows_.data(), n, p)
                                        : CovarianceView::of_matrix(covariance_.data(), p),
                .pairs = &pairs_};
  }

  const Solution& solve(double gamma, const SolveOptions& options = {}) {
    const double before = std::exchange(problem_.lasso.lambda, gamma);
    problem_.diagonal.assign(problem_.size, {.lasso = penalize_diagonal_ ? gamma : 0});
    solver_.solve(problem_, solution_, before > 0 ? gamma / before : 1, options, solution_);
    return solution_;
  }

  // Checks the optimality conditions without the code under test, and returns the stage.
  Stage solve_and_check(double gamma, double tol = 1e-4) {
    CAPTURE(gamma);
    CHECK(solve(gamma, {.tol = tol}).status == Status::converged);
    CHECK(kkt_violation(objective(), precision()) <= tol);
    return solution_.stage;
  }

  Objective objective() const {
    return printed_objective("glasso", covariance_, problem_.lasso.lambda, 1, penalize_diagonal_);
  }

  Matrix precision() const { return to_dense(solution_.precision); }

 private:
  Matrix rows_;
  Matrix covariance_;
  bool penalize_diagonal_;
  StrongPairs pairs_;
  Problem problem_;
  Solver solver_;
  Solution solution_;
};

TEST_CASE("fallback: an ordinary path needs none") {
  on_each_target([] {
    StagedPath path(100, 20, 1, true);
    for (const double gamma : {0.4, 0.32, 0.25, 0.2, 0.05}) {
      CHECK(path.solve_and_check(gamma) == Stage::first);
    }
  });
}

// With S of rank 2 and no penalty on the diagonal, most feasible matrices are indefinite.
TEST_CASE("fallback: an extrapolated start that is indefinite gives way to the safe start") {
  on_each_target([] {
    int reached = 0;
    for (unsigned seed = 1; seed <= 12; ++seed) {
      CAPTURE(seed);
      StagedPath path(3, 50, seed, false);
      CHECK(path.solve_and_check(0.5) == Stage::first);
      reached += path.solve_and_check(0.36) == Stage::safe_start ? 1 : 0;
    }
    CHECK(reached > 0);
  });
}

TEST_CASE("fallback: a tolerance beyond single precision is met in double") {
  for (const bool from_rows : {false, true}) {
    CAPTURE(from_rows);
    StagedPath path(40, 20, 1, true, from_rows);
    CHECK(path.solve_and_check(0.1, 1e-10) == Stage::double_precision);
    CHECK((path.precision() - solve_slowly(path.objective())).cwiseAbs().maxCoeff() < 1e-7);

    // The W that double precision leaves is a good start for the next point.
    CHECK(path.solve_and_check(0.08) == Stage::first);
  }
}

TEST_CASE("fallback: an estimate too ill-conditioned for single precision is found in double") {
  on_each_target([] {
    for (const bool from_rows : {false, true}) {
      CAPTURE(from_rows);
      StagedPath path(6, 20, 1, true, from_rows);
      CHECK(path.solve_and_check(2e-5, 1e-6) == Stage::double_precision);
    }
  });
}

TEST_CASE("fallback: sweeps that fail with their shortcuts start again without them") {
  on_each_target([] {
    for (const bool from_rows : {false, true}) {
      CAPTURE(from_rows);
      int reached = 0;
      for (const int p : {12, 30}) {
        for (const double gamma : {1e-7, 1e-8, 1e-9}) {
          StagedPath path(6, p, 1, true, from_rows);
          reached += path.solve_and_check(gamma) == Stage::cold_start ? 1 : 0;
        }
      }
      CHECK(reached > 0);
    }
  });
}

TEST_CASE("fallback: a penalty too small for double precision is raised to half the tolerance") {
  on_each_target([] {
    for (const bool from_rows : {false, true}) {
      CAPTURE(from_rows);
      StagedPath path(6, 12, 1, true, from_rows);
      CHECK(path.solve_and_check(1e-14) == Stage::raised_penalty);

      // At a solution, W_jj exceeds S_jj by the weight on the diagonal.
      const Vector ratios = plain_inverse(path.precision()).diagonal().array() /
                            path.objective().covariance.diagonal().array();
      CHECK((ratios.array() - (1 + 0.5e-4)).abs().maxCoeff() < 0.25e-4);
    }
  });
}

TEST_CASE("fallback: a singular problem without a penalty is not given one, and has no solution") {
  StagedPath path(6, 12, 1, true);
  const Solution& solution = path.solve(0);
  CHECK(solution.stage == Stage::cold_start);
  CHECK(solution.status != Status::converged);
}

TEST_CASE("fallback: none is tried once the caller's limit on sweeps is reached") {
  StagedPath path(40, 20, 1, true);
  const Solution& solution = path.solve(0.1, {.tol = 1e-10, .most_sweeps = 2});
  CHECK(solution.stage == Stage::first);
  CHECK(solution.status == Status::not_converged);
  CHECK(solution.sweeps == 2);
  CHECK(solution.certificate.kkt ==
        doctest::Approx(kkt_violation(path.objective(), path.precision())));
}

}  // namespace
}  // namespace eagl::test
