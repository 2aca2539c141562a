// EAGL-plus against docs/methods.md, written out with dense matrices and the slow solver.
#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <vector>

#include "../objectives.hpp"
#include "core/estimators/registry.hpp"
#include "core/selection/estimate.hpp"

namespace eagl::test {
namespace {

struct PlusVariant {
  int steps;
  double s;
  double delta;
  double kappa;
  double rho;
};

constexpr std::array<PlusVariant, 5> kPlusTable = {{
    {.steps = 0},
    {.steps = 1, .s = 1, .delta = HUGE_VAL, .kappa = 3, .rho = 0.3},
    {.steps = 1, .s = 1, .delta = 0.15, .kappa = 3, .rho = 0},
    {.steps = 1, .s = 1.5, .delta = 0.05, .kappa = 3, .rho = 0},
    {.steps = 2, .s = 2.5, .delta = 0.05, .kappa = 0, .rho = 0},
}};

Matrix plus_start(const Matrix& covariance, double lambda) {
  return solve_slowly(printed_objective("glasso", covariance, lambda, 1, false));
}

Matrix plus_refined(const Matrix& covariance, double lambda, int number, Matrix omega) {
  const PlusVariant& variant = kPlusTable[number];
  const Index p = omega.cols();
  for (int step = 0; step < variant.steps; ++step) {
    const double t = std::pow(omega.diagonal().prod(), 1.0 / static_cast<double>(p));
    Objective objective{.covariance = covariance,
                        .lasso = Matrix(p, p),
                        .square = Matrix(p, p),
                        .target = t * Matrix::Identity(p, p)};
    for (Index i = 0; i < p; ++i) {
      for (Index j = 0; j < p; ++j) {
        const double r = omega(i, j) / std::sqrt(omega(i, i) * omega(j, j));
        objective.lasso(i, j) = i == j ? 0 : variant.s * lambda / (1 + std::abs(r) / variant.delta);
        objective.square(i, j) = (i == j ? variant.kappa : variant.rho) / (2 * t * t);
      }
    }
    omega = solve_slowly(objective);
  }
  return omega;
}

struct PlusFold {
  Matrix training;  // both are covariances about the training rows' mean
  Matrix test;
};

std::vector<PlusFold> plus_folds(const Sample& sample) {
  std::vector<PlusFold> folds;
  for (int fold = 1; fold <= sample.fold_count(); ++fold) {
    std::vector<int> training;
    std::vector<int> held_out;
    for (int i = 0; i < sample.n(); ++i) {
      (sample.folds[i] == fold ? held_out : training).push_back(i);
    }
    const Matrix rows = sample.rows(training, Eigen::indexing::all);
    const Matrix test =
        sample.rows(held_out, Eigen::indexing::all).rowwise() - rows.colwise().mean();
    folds.push_back({covariance_of(rows), test.transpose() * test / test.rows()});
  }
  return folds;
}

struct PlusCandidate {
  double lambda = 0;
  int variant = 0;
  double c = 1;
  double loss = HUGE_VAL;
  bool has_edges = false;
};

PlusCandidate plus_candidate(const std::vector<PlusFold>& folds, const std::vector<Matrix>& starts,
                             double lambda, int variant) {
  const auto p = static_cast<double>(starts[0].cols());
  const auto count = static_cast<double>(folds.size());
  double trace = 0;
  double log_det = 0;
  bool has_edges = false;
  for (std::size_t k = 0; k < folds.size(); ++k) {
    const Matrix omega = plus_refined(folds[k].training, lambda, variant, starts[k]);
    trace += folds[k].test.cwiseProduct(omega).sum() / count;
    log_det += plain_log_det(omega) / count;
    has_edges = has_edges || (omega.array() != 0).count() > omega.cols();
  }
  const double c = std::max(p / trace, 1.0);
  return {lambda, variant, c, c * trace - log_det - p * std::log(c), has_edges};
}

// A loss has turned after three points with edges and without a new minimum.
struct PlusMinimum {
  PlusCandidate best;
  int since = 0;

  void observe(const PlusCandidate& next) {
    since = next.loss < best.loss ? 0 : since + next.has_edges;
    best = next.loss < best.loss ? next : best;
  }
  bool turned() const { return since >= 3; }
};

// Returns the choice, and puts the best candidate at each λ into `curve`.
PlusCandidate plus_choice(const Sample& sample, std::vector<PlusCandidate>& curve) {
  const std::vector<PlusFold> folds = plus_folds(sample);
  Matrix off_diagonal = covariance_of(sample.rows);
  off_diagonal.diagonal().setZero();

  PlusMinimum overall;
  std::array<PlusMinimum, kPlusVariants> own;
  while (!overall.turned()) {
    const double lambda = off_diagonal.cwiseAbs().maxCoeff() / std::pow(1.13, curve.size());
    std::vector<Matrix> starts;
    starts.reserve(folds.size());
    for (const PlusFold& fold : folds) {
      starts.push_back(plus_start(fold.training, lambda));
    }

    PlusMinimum here;
    for (int variant = 0; variant < kPlusVariants; ++variant) {
      if (variant == 0 || !own[variant].turned()) {
        const PlusCandidate candidate = plus_candidate(folds, starts, lambda, variant);
        own[variant].observe(candidate);
        here.observe(candidate);
      }
    }
    overall.observe(curve.emplace_back(here.best));
  }
  return overall.best;
}

TEST_CASE("each variant of eagl-plus solves its documented objective, all along a path") {
  for (const int n : {8, 40}) {
    const Sample sample{.rows = random_rows(n, 10, n)};
    const Matrix covariance = covariance_of(sample.rows);
    Workspace workspace;
    REQUIRE(estimator_of({.type = "eagl-plus"}).variants == kPlusTable.size());
    PathData data(sample, 0, workspace);
    const auto path = make_plus_path({.type = "eagl-plus", .tol = 1e-10}, data);

    for (const double lambda : {0.4, 0.15}) {
      const Matrix start = plus_start(covariance, lambda);
      for (int variant = 0; variant < kPlusVariants; ++variant) {
        CAPTURE(variant);
        const PointFit fit = variant == 0 ? path->advance(lambda) : path->vary(variant);
        const Matrix expected = plus_refined(covariance, lambda, variant, start);
        CHECK(fit.status == Status::converged);
        CHECK((to_dense(path->precision()) - expected).norm() < 1e-7 * expected.norm());
      }
    }
  }
}

TEST_CASE("eagl-plus selects lambda, the variant and the multiplier as documented") {
  std::set<int> variants;
  std::set<bool> multiplied;
  for (const unsigned seed : {1, 3, 10}) {
    Sample sample{.rows = random_rows(30, 5, seed)};
    for (int i = 0; i < sample.n(); ++i) {
      sample.folds.push_back(i % 3 + 1);
    }
    std::vector<PlusCandidate> curve;
    const PlusCandidate choice = plus_choice(sample, curve);
    variants.insert(choice.variant);
    multiplied.insert(choice.c > 1);

    const Method method{.type = "eagl-plus", .tol = 1e-10};
    const Selection found = estimate(sample, {&method, 1}, {})[0].selections[0];
    CHECK(found.status == Status::converged);
    REQUIRE(found.curve.size() == curve.size());
    for (std::size_t k = 0; k < curve.size(); ++k) {
      CHECK(std::abs(found.curve[k].criterion - curve[k].loss) < 1e-7);
      CHECK(std::abs(found.curve[k].gamma - (curve[k].lambda + curve[k].c - 1)) < 1e-7);
    }

    const Matrix covariance = covariance_of(sample.rows);
    const Matrix expected = choice.c * plus_refined(covariance, choice.lambda, choice.variant,
                                                    plus_start(covariance, choice.lambda));
    CHECK(std::abs(found.gamma - (choice.lambda + choice.c - 1)) < 1e-7);
    CHECK(std::abs(found.alpha - choice.lambda / found.gamma) < 1e-7);
    CHECK((to_dense(found.precision) - expected).norm() < 1e-7 * expected.norm());
  }

  // The samples must reach more than one branch of the choice.
  CHECK(variants.size() > 1);
  CHECK(multiplied.size() == 2);
}

}  // namespace
}  // namespace eagl::test
