#include <doctest/doctest.h>

#include <Eigen/LU>
#include <array>
#include <cmath>

#include "../objectives.hpp"
#include "../on_each_target.hpp"
#include "core/solver/joint/joint_solver.hpp"
#include "core/solver/joint/long_chain.hpp"
#include "core/solver/joint/pair_minimiser.hpp"
#include "core/solver/lagged/lagged_solver.hpp"

namespace eagl::test {
namespace {

constexpr std::array kCouplings = {Coupling::group, Coupling::fused, Coupling::chain};

double pair_penalty(const JointPenalty& penalty, const Vector& x) {
  double links = penalty.coupling == Coupling::group ? x.norm() : 0;
  for (Index k = 0; k < x.size(); ++k) {
    for (Index l = 0; l < k; ++l) {
      if (penalty.coupling == Coupling::fused ||
          (penalty.coupling == Coupling::chain && l == k - 1)) {
        links += std::abs(x[k] - x[l]);
      }
    }
  }
  return penalty.lasso * x.lpNorm<1>() + penalty.joint * links;
}

// The least change of a convex function from moving any set of entries up or down together.
template <class Function>
double least_change(const Function& function, const Vector& x) {
  constexpr double kStep = 1e-5;
  double least = function((1 + kStep) * x) - function(x);
  for (int set = 1; set < 1 << x.size(); ++set) {
    const Vector step = Vector::NullaryExpr(
        x.size(), [&](Index k) { return kStep * static_cast<double>((set >> k) & 1); });
    least = std::min({least, function(x + step) - function(x), function(x - step) - function(x)});
  }
  return least;
}

TEST_CASE("no set of a pair's entries gains by moving from the minimiser") {
  for (int seed = 1; seed <= 120; ++seed) {
    CAPTURE(seed);
    const int count = 2 + seed % 5;
    const Matrix draws = random_rows(count, 3, seed);
    const Vector a = draws.col(0).array().exp();
    const Vector b = draws.col(1);
    const JointPenalty penalty{kCouplings.at(seed % 3), 0.1 * (seed % 4), 0.05 * (1 + seed % 7)};
    PairMinimiser minimiser(count);

    Vector x(count);
    minimiser.minimise(penalty, a.data(), b.data(), x.data());
    CHECK(least_change(
              [&](const Vector& at) {
                return a.dot(at.cwiseAbs2()) / 2 - b.dot(at) + pair_penalty(penalty, at);
              },
              x) > -1e-13);

    if (penalty.coupling != Coupling::group) {
      const Vector s = draws.col(2).array().exp();
      const Vector q = b.cwiseAbs2();
      const JointPenalty links{penalty.coupling, 0, penalty.joint};
      minimiser.minimise_diagonal(links, a.data(), s.data(), q.data(), x.data());
      CHECK(least_change(
                [&](const Vector& at) {
                  const Eigen::ArrayXd d = at;
                  return (a.array() * (s.array() * d - d.log() + q.array() / d)).sum() +
                         pair_penalty(links, at);
                },
                x) > -1e-12);
    }
  }
}

double joint_objective(const JointProblem& problem, const std::vector<SparseSymmetric>& found) {
  const int p = problem.size;
  std::vector<Matrix> precisions;
  double sum = 0;
  for (int k = 0; k < problem.networks(); ++k) {
    const Matrix& own = precisions.emplace_back(to_dense(found.at(k)));
    const Eigen::Map<const Matrix> covariance(problem.covariances[k], p, p);
    sum += problem.weights[k] * (covariance.cwiseProduct(own).sum() - std::log(own.determinant()));
  }
  for (int j = 0; j < p; ++j) {
    for (int i = 0; i < p; ++i) {
      sum += pair_penalty(
          i == j ? problem.on_diagonal() : problem.penalty,
          Vector::NullaryExpr(problem.networks(), [&](Index k) { return precisions[k](i, j); }));
    }
  }
  return sum;
}

TEST_CASE("every target's joint kernels reach the objectives of JGL, gglasso and nilearn") {
  constexpr int kSize = 6;
  std::vector<Matrix> covariances;
  for (const double rho : {0.5, 0.2, 0.7}) {
    covariances.emplace_back(Matrix::NullaryExpr(
        kSize, kSize, [&](Index i, Index j) { return std::pow(rho, std::abs(i - j)); }));
  }
  struct Case {
    JointPenalty penalty;
    bool fuses_diagonal;
    std::vector<double> weights;
    double objective;
  };
  const std::vector<Case> cases = {{{Coupling::group, 0.1, 0.1}, false, {1, 1, 1}, 15.766286},
                                   {{Coupling::chain, 0.1, 0.1}, false, {1, 1, 1}, 15.606847},
                                   {{Coupling::fused, 0.1, 0.1}, true, {1, 1, 1}, 15.802331},
                                   {{Coupling::fused, 0.03, 0.03}, true, {0.2, 0.3, 0.5}, 4.988409},
                                   {{Coupling::group, 0, 0.1}, false, {0.2, 0.3, 0.5}, 5.083865}};
  on_each_target([&] {
    for (const Case& one : cases) {
      const JointProblem problem{
          .size = kSize,
          .covariances = {covariances[0].data(), covariances[1].data(), covariances[2].data()},
          .weights = one.weights,
          .penalty = one.penalty,
          .fuses_diagonal = one.fuses_diagonal};
      for (const double tol : {1e-4, 1e-9}) {  // in single precision, and in double
        JointSolver solver(problem);
        const JointSolution& found = solver.solve({.tol = tol});
        REQUIRE(found.status == Status::converged);
        CHECK(std::abs(joint_objective(problem, found.precisions) - one.objective) < 1e-6);
      }
    }
  });
}

TEST_CASE("without a joint penalty, every target gives each network its own graphical lasso") {
  constexpr int kSize = 37;
  std::vector<Matrix> covariances;
  JointProblem problem{.size = kSize, .weights = {0.5, 1, 2, 1, 1}};
  for (int k = 0; k < problem.networks(); ++k) {
    problem.covariances.push_back(
        covariances.emplace_back(covariance_of(random_rows(30, kSize, k + 1))).data());
  }
  on_each_target([&] {
    for (const Coupling coupling : kCouplings) {
      problem.penalty = {coupling, 0.2, 0};
      JointSolver solver(problem);
      const JointSolution& found = solver.solve({.tol = 1e-8});
      REQUIRE(found.status == Status::converged);
      for (int k = 0; k < problem.networks(); ++k) {
        const Eigen::ArrayXXd precision = to_dense(found.precisions[k]);
        const Eigen::ArrayXXd slopes = covariances[k] - precision.matrix().inverse();
        Eigen::ArrayXXd lasso = Eigen::ArrayXXd::Constant(kSize, kSize, 0.2 / problem.weights[k]);
        lasso.matrix().diagonal().setZero();
        CHECK((precision != 0)
                  .select((slopes + lasso * precision.sign()).abs(), slopes.abs() - lasso)
                  .maxCoeff() < 1e-6);
      }
    }
  });
}

TEST_CASE("the linear algorithm for a long chain agrees with the pair minimiser") {
  for (int seed = 1; seed <= 30; ++seed) {
    const int count = 2 + seed * seed / 3;
    const double joint = 0.02 * std::pow(3, seed % 7);
    Vector values = random_rows(count, 2, seed).col(0);
    Vector expected(count);
    const Vector ones = Vector::Ones(count);
    PairMinimiser(count).minimise({Coupling::chain, 0, joint}, ones.data(), values.data(),
                                  expected.data());
    Vector work(kLongChainWork * count);
    fuse_long_chain(values.data(), 1, count, joint, work.data());
    CHECK((values - expected).cwiseAbs().maxCoeff() < 1e-11);
  }
}

TEST_CASE("on every target, a long chain that is fused throughout is the pooled graphical lasso") {
  constexpr int kSize = 36;  // enough rows in a working set, and networks, for lazy Gram matrices
  constexpr int kCount = 120;
  const Matrix covariance = covariance_of(random_rows(200, kSize, 1));
  std::vector<Matrix> covariances;
  JointProblem problem{
      .size = kSize, .penalty = {Coupling::chain, 0.002, 5}, .fuses_diagonal = true};
  for (int k = 0; k < kCount; ++k) {
    problem.weights.push_back(1);
    problem.covariances.push_back(
        covariances.emplace_back((k % 2 == 0 ? 0.9 : 1.1) * covariance).data());
  }
  on_each_target([&] {
    JointSolver solver(problem);
    const JointSolution& found = solver.solve({});
    REQUIRE(found.status == Status::converged);
    const Eigen::ArrayXXd precision = to_dense(found.precisions.back());
    const Eigen::ArrayXXd slopes = covariance - precision.matrix().inverse();
    Eigen::ArrayXXd lasso = Eigen::ArrayXXd::Constant(kSize, kSize, 0.002);
    lasso.matrix().diagonal().setZero();
    CHECK((precision != 0)
              .select((slopes + lasso * precision.sign()).abs(), slopes.abs() - lasso)
              .maxCoeff() < 5e-4);
  });
}

TEST_CASE("without penalties, every target's lagged kernels give least squares") {
  on_each_target([] {
    for (const int p : {2, 9, 20}) {
      const int q = 2 * p;
      const Matrix covariance = covariance_of(random_rows(20 * p, p + q, p));
      const Matrix coefficients =
          covariance.bottomRightCorner(q, q).inverse() * covariance.bottomLeftCorner(q, p);
      LaggedSolver solver(covariance, p, nullptr, false);
      REQUIRE(solver.solve(0, 0, {.tol = 1e-9}).status == Status::converged);
      CHECK((solver.coefficients() - coefficients).cwiseAbs().maxCoeff() < 1e-7);
    }
  });
}

}  // namespace
}  // namespace eagl::test
