// At large p the folds take turns in one workspace. Each must find nothing of the others there.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "../objectives.hpp"
#include "core/selection/estimate.hpp"
#include "core/selection/grid_solves.hpp"
#include "core/solver/inverse_trace.hpp"
#include "core/solver/solver.hpp"

namespace eagl::test {
namespace {

SparseSymmetric separate_solve(const Matrix& rows, Method method, double gamma) {
  method.grid.clear();
  method.gamma = gamma;
  return estimate(Sample{.rows = rows}, {&method, 1}, {})[0].selections[0].precision;
}

// tr(S_test Ω) - log det Ω. The first half of the rows is fold 1, and the second fold 2.
double separate_loss(const Matrix& rows, const Method& method, int fold, double gamma) {
  const Index half = rows.rows() / 2;
  const Matrix training = rows.middleRows(fold == 1 ? half : 0, half);
  const Matrix test =
      rows.middleRows(fold == 1 ? 0 : half, half).rowwise() - training.colwise().mean();
  const SparseSymmetric precision = separate_solve(training, method, gamma);
  CHECK(edge_count(precision) > 50);

  double trace = 0;
  for (const auto& [row, column, value] : precision.entries) {
    trace += (row == column ? 1 : 2) * value * test.col(row).dot(test.col(column));
  }
  return trace / static_cast<double>(half) - log_det(precision).value_or(NAN);
}

void check_against_separate_solves(Index p, const Method& method) {
  Sample sample{.rows = random_rows(100, static_cast<int>(p), 1)};
  sample.folds.assign(50, 1);
  sample.folds.resize(100, 2);
  const Selection found = estimate(sample, {&method, 1}, {})[0].selections[0];
  CHECK(found.status == Status::converged);
  REQUIRE(found.curve.size() == method.grid.size());

  std::vector<double> losses;
  for (const auto& point : found.curve) {
    const double gamma = point.gamma;
    losses.push_back((separate_loss(sample.rows, method, 1, gamma) +
                      separate_loss(sample.rows, method, 2, gamma)) /
                     2);
    CHECK(std::abs(point.criterion - losses.back()) < method.tol * static_cast<double>(p));
  }
  CHECK(found.gamma == method.grid[std::ranges::min_element(losses) - losses.begin()]);

  const SparseSymmetric whole = separate_solve(sample.rows, method, found.gamma);
  REQUIRE(found.precision.entries.size() == whole.entries.size());
  double largest = 0;
  for (std::size_t k = 0; k < whole.entries.size(); ++k) {
    largest =
        std::max(largest, std::abs(found.precision.entries[k].value - whole.entries[k].value));
  }
  CHECK(largest < 100 * method.tol);
}

TEST_CASE("folds that share a solver have the losses of separate solves") {
  const std::vector<double> grid = {1.0, 0.9, 0.8};
  check_against_separate_solves(kLargestSideBySide + 1,
                                {.type = "glasso", .grid = grid, .tol = 1e-9});
  check_against_separate_solves(kLargestSideBySide + 1,
                                {.type = "mcp", .grid = grid, .steps = 2, .tol = 1e-9});
}

TEST_CASE("folds that also share the storage of S have the losses of separate solves") {
  check_against_separate_solves(kLargestKept + 1,
                                {.type = "glasso", .grid = {1.1, 1.0}, .tol = 1e-9});
}

}  // namespace
}  // namespace eagl::test
