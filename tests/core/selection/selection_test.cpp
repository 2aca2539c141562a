#include <doctest/doctest.h>

#include <algorithm>

#include "../draws.hpp"
#include "../objectives.hpp"
#include "core/selection/estimate.hpp"

namespace eagl::test {
namespace {

constexpr int kFolds = 5;

Sample folded_sample(int n, int p, unsigned seed) {
  Sample sample{.rows = random_rows(n, p, seed)};
  for (int i = 0; i < n; ++i) {
    sample.folds.push_back(i % kFolds + 1);
  }
  return sample;
}

MethodResult run(const Sample& sample, const Method& method, const SelectionOptions& options) {
  return estimate(sample, {&method, 1}, options)[0];
}

Matrix cold_estimate(const Matrix& rows, Method method, double gamma) {
  method.gamma = gamma;
  return to_dense(run({.rows = rows}, method, {}).selections[0].precision);
}

// The criteria from their definitions, with a cold solve for each fold and γ. Without a selector,
// it is BIC less its charge.
double criterion(const Sample& sample, Method method, Selector selector, double gamma) {
  const auto n = static_cast<double>(sample.n());
  if (selector != Selector::cv) {
    const Matrix precision = cold_estimate(sample.rows, method, gamma);
    const auto edges = static_cast<double>((precision.array() != 0).count() - sample.p()) / 2;
    const double fit = (covariance_of(sample.rows) * precision).trace() - plain_log_det(precision);
    if (selector == Selector::none) {
      return n * fit;
    }
    return n * fit + edges * std::log(n) +
           (selector == Selector::ebic ? 2 * edges * std::log(sample.p()) : 0);
  }

  method.sparsify = method.type.find("ridge") == std::string::npos;
  double loss = 0;
  for (int fold = 1; fold <= kFolds; ++fold) {
    std::vector<int> training;
    std::vector<int> held_out;
    for (int i = 0; i < sample.n(); ++i) {
      (sample.folds[i] == fold ? held_out : training).push_back(i);
    }
    const Matrix rows = sample.rows(training, Eigen::indexing::all);
    const Matrix test =
        sample.rows(held_out, Eigen::indexing::all).rowwise() - rows.colwise().mean();
    const Matrix precision = cold_estimate(rows, method, gamma);
    loss += (test * precision * test.transpose()).trace() / static_cast<double>(test.rows()) -
            plain_log_det(precision);
  }
  return loss / kFolds;
}

double emptying_gamma(const Sample& sample, double alpha) {
  Matrix covariance = covariance_of(sample.rows);
  covariance.diagonal().setZero();
  return covariance.cwiseAbs().maxCoeff() / alpha;
}

TEST_CASE("the selected gamma is the one that the stopping rule gives on a fully computed path") {
  const Sample sample = folded_sample(40, 20, 1);
  const SelectionOptions options{.selectors = {Selector::cv, Selector::bic, Selector::ebic}};
  for (const std::string type : {"glasso", "eagl", "t-gen"}) {
    const Method method{.type = type, .tol = 1e-9};
    const double first = emptying_gamma(sample, type == "glasso" ? 1 : 0.5);

    // Just over the grid's γ, so that rounding cannot let an edge in at the first.
    const auto gamma_at = [&](std::size_t k) { return first * (1 + 1e-12) / std::pow(1.13, k); };

    for (const Selection& selection : run(sample, method, options).selections) {
      INFO(type, " ", to_string(selection.selector));
      std::vector<double> curve(45);
      for (std::size_t k = 0; k < curve.size(); ++k) {
        curve[k] = criterion(sample, method, selection.selector, gamma_at(k));
      }
      const std::size_t patience = selection.selector == Selector::cv ? 3 : 8;
      std::size_t best = 0;
      std::size_t last = 0;
      const auto may_catch_up = [&] {
        const auto deviance = [&](std::size_t k) {
          return criterion(sample, method, Selector::none, gamma_at(k));
        };
        return selection.selector != Selector::cv &&
               curve[last] - 8 * (deviance(last - 1) - deviance(last)) < curve[best];
      };
      while (last < best + patience || may_catch_up()) {
        ++last;
        best = curve.at(last) < curve[best] ? last : best;
      }

      CHECK(selection.gamma == doctest::Approx(first / std::pow(1.13, best)));
      CHECK(selection.curve.size() == last + 1);
      CHECK(selection.curve[best].criterion == doctest::Approx(curve[best]).epsilon(1e-7));
      CHECK(to_dense(selection.precision)
                .isApprox(cold_estimate(sample.rows, method, selection.gamma), 1e-6));
    }
  }
}

// Five scales of five items each, whose edges all enter within a few points of the grid.
Sample sample_of_scales(int n, int seed) {
  const Matrix draws = normal_matrix(n, 30, seed);
  Sample sample{.rows = draws.leftCols(25), .scale = Scale::correlation};
  for (int j = 0; j < 25; ++j) {
    sample.rows.col(j) += 0.8 * draws.col(25 + j / 5);
  }
  return sample;
}

TEST_CASE("EBIC finds the minimum of the whole grid, also behind a rise that outlasts patience") {
  int behind_a_rise = 0;
  for (int seed = 1; seed <= 30; ++seed) {
    CAPTURE(seed);
    const Sample sample = sample_of_scales(150, seed);
    const auto select = [&](int patience) {
      return run(sample, {},
                 {.selectors = {Selector::ebic}, .grid_points = 25, .patience = patience})
          .selections[0];
    };
    const Selection whole_grid = select(1000);
    const Selection scanned = select(0);
    CHECK(scanned.gamma == whole_grid.gamma);
    CHECK((scanned.precision == whole_grid.precision));
    behind_a_rise += select(8).gamma > whole_grid.gamma ? 1 : 0;
  }
  CHECK(behind_a_rise > 0);
}

TEST_CASE(
    "EBIC takes no further points on unrelated variables, or with fewer rows than variables") {
  for (const Sample& sample :
       {Sample{.rows = normal_matrix(200, 25, 1)}, sample_of_scales(20, 1)}) {
    const auto points = [&](int patience) {
      return run(sample, {}, {.selectors = {Selector::ebic}, .patience = patience})
          .selections[0]
          .curve.size();
    };
    CHECK(points(0) == points(8));
  }
}

TEST_CASE("the ridge methods are cross-validated before they are sparsified") {
  for (const int n : {15, 40}) {
    const Sample sample = folded_sample(n, 20, 2);
    for (const std::string type : {"gridge", "t-gridge", "ea-gridge"}) {
      const Selection selection = run(sample, {.type = type}, {}).selections[0];
      for (const CurvePoint& point : selection.curve) {
        CHECK(point.criterion ==
              doctest::Approx(criterion(sample, {.type = type}, Selector::cv, point.gamma)));
      }
      CHECK(selection.grid_end == GridEnd::interior);
      CHECK(edge_count(selection.precision) < 190);
    }
  }
}

TEST_CASE("the automatic alpha is the best at its lambda, and the estimate is EAGL's there") {
  const Sample sample = folded_sample(40, 30, 3);
  const Selection chosen = run(sample, {.auto_alpha = true, .tol = 1e-9}, {}).selections[0];
  const double lambda = chosen.alpha * chosen.gamma;
  const auto loss = [&](double alpha) {
    return criterion(sample, {.alpha = alpha, .tol = 1e-9}, Selector::cv, lambda / alpha);
  };

  CHECK(loss(chosen.alpha) < loss(chosen.alpha * 0.98));
  CHECK(loss(chosen.alpha) < loss(chosen.alpha * 1.02));
  CHECK(kkt_violation(
            printed_objective("eagl", covariance_of(sample.rows), chosen.gamma, chosen.alpha),
            to_dense(chosen.precision)) < 2e-9);
}

TEST_CASE("the automatic alpha keeps a fixed gamma") {
  const Sample sample = folded_sample(40, 30, 3);
  const Selection chosen = run(sample, {.auto_alpha = true, .gamma = 0.5}, {}).selections[0];
  CHECK(chosen.gamma == 0.5);
  CHECK(chosen.alpha < 1);
  CHECK(kkt_violation(printed_objective("eagl", covariance_of(sample.rows), 0.5, chosen.alpha),
                      to_dense(chosen.precision)) <= 1e-4);
}

TEST_CASE("a method's result does not depend on the methods that share its path") {
  const Sample sample = folded_sample(30, 40, 4);
  const std::vector<Method> methods = {{.type = "glasso"}, {.alpha = 0.2}, {.auto_alpha = true}};
  const SelectionOptions options{.selectors = {Selector::cv, Selector::bic}};
  const std::vector<MethodResult> together = estimate(sample, methods, options);

  for (std::size_t m = 0; m < methods.size(); ++m) {
    const MethodResult alone = run(sample, methods[m], options);
    CHECK(std::equal(alone.tasks.begin(), alone.tasks.end(), together[m].tasks.begin(),
                     together[m].tasks.end(), [](const Task& a, const Task& b) {
                       return a.fold == b.fold && a.gamma == b.gamma && a.trace == b.trace;
                     }));
    for (const std::size_t s : {0, 1}) {
      CHECK((alone.selections[s].precision == together[m].selections[s].precision));
    }
  }
}

TEST_CASE("a selection at either end of the grid says so") {
  const Sample sample = folded_sample(200, 10, 5);
  const auto end = [&](const Method& method, int points) {
    return run(sample, method, {.grid_points = points}).selections[0].grid_end;
  };
  CHECK(end({.type = "glasso"}, 5) == GridEnd::dense);
  CHECK(end({.type = "glasso"}, 100) == GridEnd::interior);
  CHECK(end({.type = "glasso", .grid = {0.5, 0.9}}, 100) == GridEnd::dense);
  CHECK(end({.type = "glasso", .grid = {1e-3, 1e-4}}, 100) == GridEnd::sparse);
}

TEST_CASE("divergence ends the path of SCAD without failing it") {
  const MethodResult result = run(folded_sample(10, 15, 6), {.type = "scad"}, {.patience = 100});
  CHECK(std::any_of(result.tasks.begin(), result.tasks.end(),
                    [](const Task& task) { return task.status == Status::diverged; }));
  CHECK(result.selections[0].status == Status::converged);
}

}  // namespace
}  // namespace eagl::test
