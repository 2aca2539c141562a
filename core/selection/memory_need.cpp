#include "core/selection/memory_need.hpp"

#include <algorithm>

#include "core/estimators/registry.hpp"
#include "core/selection/fold_path.hpp"
#include "core/solver/solver.hpp"

namespace eagl {

bool is_dense_by_nature(const Method& method) {
  const Estimator& estimator = estimator_of(method);
  return !estimator.unitless && (estimator.terms == nullptr ||
                                 estimator.terms(method, 1).lasso == 0 || method.gamma == 0.0);
}

namespace {

MemoryNeed memory_to_estimate(const Method& method, const SampleSize& sample, int folds,
                              int subsamples) {
  const auto [n, p, needs_matrix] = sample;
  const Estimator& estimator = estimator_of(method);
  const auto size = static_cast<double>(p);
  const double square = size * size;
  const double paths = folds + subsamples + 1;
  const double table = 8 * static_cast<double>(n) * size;
  const double rows = table * (paths + 2);
  const double covariances = 8 * square *
                             (p <= kLargestKept ? paths
                              : needs_matrix    ? 2 * paths + 1
                                                : 1);

  // Bytes for each entry of a p × p matrix: a solve holds S, the penalties and W in single
  // precision and the inverse in double. A dense estimate takes 8 in each of several forms.
  const double solving = 20 * (p <= kLargestSideBySide ? paths : 1);
  if (is_dense_by_nature(method)) {
    return {rows + covariances + square * (solving + 48 + (n < p ? 0 : 8 * paths))};
  }
  if (p <= kLargestKept) {
    const bool branches = estimator.weight != nullptr || estimator.tunes_alpha;
    return {rows + covariances + square * (solving + (branches ? 12 : 8) * paths)};
  }

  // Bytes for each variable at a few edges a node: a path's strong pairs and estimate, and a solve.
  const double sparse = size * (800 * paths + 2000);
  const double lean = method.solver == SolverChoice::sparse || estimator.unitless
                          ? 0
                          : BlockSolver::memory_needed(size, static_cast<double>(n));
  if (needs_matrix || has_weight_matrix(method) || !reads_rows(n, p)) {
    return {rows + covariances + sparse, lean};
  }
  // The sample, one fold's training rows and their rounded copy, and all the held-out rows.
  return {table * (2.25 + (folds > 0 ? 1 : 0) + subsamples) + sparse, lean, !estimator.unitless};
}

}  // namespace

MemoryNeed memory_needed(const Method& method, const SampleSize& sample, int folds,
                         int subsamples) {
  // The tests of every pair, which a large fit makes only if it is given a level.
  constexpr double kTestBytesPerEntry = 64;
  MemoryNeed need = memory_to_estimate(method, sample, folds, subsamples);
  if (const auto size = static_cast<double>(sample.p); method.fdr) {
    need.bytes = std::max(need.bytes, kTestBytesPerEntry * size * size);
  }
  return need;
}

}  // namespace eagl
