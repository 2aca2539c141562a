// The fast scan beside the exact one, whose own tests have the independent solver.
#include "core/selection/fast_scan.hpp"

#include <doctest/doctest.h>

#include <set>

#include "../objectives.hpp"
#include "core/estimators/registry.hpp"
#include "core/solver/memory.hpp"

namespace eagl::test {
namespace {

Sample correlated_folds(int n, int p, unsigned seed) {
  Sample sample{.rows = random_rows(n, p, seed), .scale = Scale::correlation};
  for (int row = 0; row < n; ++row) {
    sample.folds.push_back(1 + row % 5);
  }
  return sample;
}

MethodResult scanned(const Sample& sample, const Method& method, ScanChoice scan) {
  return estimate(sample, {&method, 1}, {.scan = scan})[0];
}

std::string scan_note(const MethodResult& result) {
  const Notes& notes = result.selections.at(0).notes;
  return notes.empty() ? "" : notes.back().code + ": " + notes.back().message.text();
}

TEST_CASE("the fast scan selects the exact scan's gamma, and its curve is anchored") {
  Sample sample = correlated_folds(50, 150, 1);
  Method method = {.type = "eagl"};
  SUBCASE("eagl") {}
  SUBCASE("unscaled") {
    sample.scale = Scale::none;
  }
  SUBCASE("with alpha tuned") {
    method.auto_alpha = true;
  }
  SUBCASE("with a free diagonal") {
    method = {.type = "glasso", .penalize_diagonal = false};
  }
  SUBCASE("on a coarse grid that starts with edges") {
    method.grid = {1.0, 0.7, 0.45, 0.3, 0.15};
  }
  SUBCASE("on ranks") {
    sample.correlation = Correlation::spearman;
  }
  const MethodResult result = scanned(sample, method, ScanChoice::fast);
  const Selection& fast = result.selections[0];
  const Selection exact = scanned(sample, method, ScanChoice::exact).selections[0];
  REQUIRE(scan_note(result).starts_with("fast-scan"));
  CHECK(fast.status == Status::converged);
  CHECK(fast.gamma == doctest::Approx(exact.gamma).epsilon(method.auto_alpha ? 0.01 : 1e-12));
  CHECK((to_dense(fast.precision) - to_dense(exact.precision)).norm() <
        (method.auto_alpha ? 1e-2 : 1e-3) * to_dense(exact.precision).norm());

  const double range = exact.curve.front().criterion -
                       std::ranges::min(exact.curve, {}, &CurvePoint::criterion).criterion;
  for (std::size_t k = 0; k < fast.curve.size(); ++k) {
    CHECK(std::abs(fast.curve[k].criterion - exact.curve.at(k).criterion) < 0.02 * range);
  }
}

TEST_CASE("the fast scan certifies its estimate, and one fold around it") {
  const Sample sample = correlated_folds(50, 150, 2);
  const MethodResult result = scanned(sample, {.type = "glasso"}, ScanChoice::fast);
  const Selection& chosen = result.selections[0];
  const Matrix covariance = covariance_of(sample.rows);
  const Vector scales = covariance.diagonal().cwiseSqrt().cwiseInverse();
  const Matrix correlations = scales.asDiagonal() * covariance * scales.asDiagonal();
  CHECK(kkt_violation(printed_objective("glasso", correlations, chosen.gamma, 1),
                      to_dense(chosen.precision)) <= 1e-4);

  std::set<std::pair<int, long>> certified;  // the fold, and the points from the winner
  for (const Task& task : result.tasks) {
    if (!std::isnan(task.kkt)) {
      CHECK(task.kkt <= 1e-4);
      certified.emplace(task.fold,
                        std::lround(std::log(chosen.gamma / task.gamma) / std::log(1.13)));
    }
  }
  CHECK(std::ranges::includes(certified, decltype(certified){{0, 0}, {1, -1}, {1, 0}, {1, 1}}));
  CHECK(certified.size() <= 6);
}

// An approximate path that reports a loss which is too low by `tilt` more at each point.
struct TiltedPath final : Path {
  TiltedPath(PathData& data, double tilt)
      : inner(make_fast_lasso_path({.type = "glasso"}, data)), step(tilt) {}

  PointFit advance(double gamma) override {
    PointFit fit = inner->advance(gamma);
    fit.log_det += step * std::log(1 / gamma) / std::log(1.13);
    return fit;
  }
  PointFit certify_at(double gamma) override { return inner->certify_at(gamma); }
  const SparseSymmetric& precision() const override { return inner->precision(); }

  std::unique_ptr<Path> inner;
  double step;
};

template <int Tenths>
Method tilted_glasso() {
  Estimator declared = estimator_of({.type = "glasso"});
  declared.make_fast_path = [](const Method&, PathData& data) -> std::unique_ptr<Path> {
    return std::make_unique<TiltedPath>(data, Tenths / 10.0);
  };
  return {.type = "tilted", .supplied = std::make_shared<const Estimator>(declared)};
}

TEST_CASE("approximations that mislead are corrected or given up, and never followed") {
  const Sample sample = correlated_folds(50, 150, 1);
  const double gamma = scanned(sample, {.type = "glasso"}, ScanChoice::exact).selections[0].gamma;
  std::vector<std::string> notes;
  for (const Method& method :
       {tilted_glasso<10>(), tilted_glasso<-10>(), tilted_glasso<150>(), tilted_glasso<-60>()}) {
    const MethodResult result = scanned(sample, method, ScanChoice::fast);
    CHECK(result.selections[0].gamma == gamma);
    notes.push_back(scan_note(result));
  }
  CHECK(notes[0].starts_with("fast-scan"));
  CHECK(notes[1].starts_with("fast-scan"));
  CHECK(notes[2].find("made as a check disagreed") != std::string::npos);
  CHECK(notes[3].find("made as a check disagreed") != std::string::npos);
}

TEST_CASE("a fast scan that cannot go on ends in the exact scan's bits, and says why") {
  Sample sample = correlated_folds(60, 20, 1);
  Method method = {.type = "glasso", .grid = {0.5, 0.1, 1e-6}};
  std::string reason = "were too rough";
  SUBCASE("at a gamma under its rounding") {}
  SUBCASE("at a gamma of zero") {
    method.grid.back() = 0;
  }
  SUBCASE("without the memory") {
    sample = correlated_folds(60, 1000, 1);
    method.grid = {0.95, 0.9};
    set_free_memory([] { return 1e6; });
    reason = "not enough free memory";
  }
  const MethodResult fast = scanned(sample, method, ScanChoice::fast);
  set_free_memory(nullptr);
  CHECK(scan_note(fast).starts_with("exact-scan"));
  CHECK(scan_note(fast).find(reason) != std::string::npos);
  CHECK(to_dense(fast.selections[0].precision) ==
        to_dense(scanned(sample, method, ScanChoice::exact).selections[0].precision));
  CHECK(std::ranges::all_of(fast.tasks, [](const Task& task) { return task.kkt <= 1e-4; }));
}

TEST_CASE("methods that share a path get from the fast scan what each gets alone") {
  const Sample sample = correlated_folds(50, 60, 3);
  const std::vector<Method> both = {{.type = "glasso"}, {.type = "eagl"}};
  const std::vector<MethodResult> together = estimate(sample, both, {.scan = ScanChoice::fast});
  for (std::size_t m = 0; m < both.size(); ++m) {
    CHECK(to_dense(together[m].selections[0].precision) ==
          to_dense(scanned(sample, both[m], ScanChoice::fast).selections[0].precision));
  }
}

TEST_CASE("auto is fast from 1000 variables, for the methods and selectors that can be") {
  const Sample wide{.rows = Matrix::Ones(2, 1000)};
  CHECK(settle_scan({}, {}, wide) == ScanChoice::fast);
  CHECK(settle_scan({}, {}, {.rows = Matrix::Ones(2, 999)}) == ScanChoice::exact);
  CHECK(settle_scan({}, {.scan = ScanChoice::exact}, wide) == ScanChoice::exact);
  CHECK(settle_scan({}, {.selectors = {Selector::ebic}}, wide) == ScanChoice::exact);
  CHECK(settle_scan({}, {.keep_path = true}, wide) == ScanChoice::exact);
  CHECK(settle_scan({}, {.grid_ratio = 1.01}, wide) == ScanChoice::exact);
  CHECK(settle_scan({.grid = {1, 0.5, 0.99}}, {}, wide) == ScanChoice::exact);
  CHECK(settle_scan({.gamma = 0.5}, {}, wide) == ScanChoice::exact);
  CHECK(settle_scan({.solver = SolverChoice::sparse}, {}, wide) == ScanChoice::exact);
  CHECK(settle_scan({.type = "scad"}, {}, wide) == ScanChoice::exact);
  CHECK_THROWS_WITH(settle_scan({.type = "scad"}, {.scan = ScanChoice::fast}, wide),
                    doctest::Contains("only with the methods glasso and eagl"));
}

}  // namespace
}  // namespace eagl::test
