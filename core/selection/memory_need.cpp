#include "core/selection/memory_need.hpp"

#include <algorithm>

#include "core/estimators/registry.hpp"
#include "core/sample/resamples.hpp"
#include "core/selection/fast_scan.hpp"
#include "core/selection/resumable_path.hpp"
#include "core/solver/joint/joint_solver.hpp"
#include "core/solver/lagged/lagged_solver.hpp"
#include "core/solver/solver.hpp"

namespace eagl {

namespace {

// Whether it forms p × p matrices on any data.
bool is_dense_by_nature(const Method& method) {
  return estimator_of(method).memory.dense || method.gamma == 0.0 ||
         !second_penalty(method).empty();
}

MemoryNeed memory_to_estimate(const Method& method, const SampleSize& sample, int folds,
                              int subsamples) {
  const auto [n, p, needs_matrix, networks] = sample;
  const Footprint& memory = estimator_of(method).memory;
  const auto size = static_cast<double>(p);
  const double square = size * size;
  const double paths = folds + subsamples + 1;
  const double table = 8 * static_cast<double>(n) * size;
  const double rows = table * (paths + 2);
  const double covariances = 8 * square *
                             (p <= kLargestKept ? paths
                              : needs_matrix    ? 2 * paths + 1
                                                : 1);

  // Each path has its solver, and the training and held-out covariances of every network.
  if (is_joint(method)) {
    const auto count = static_cast<double>(networks);
    return {rows + paths * (JointSolver::memory_needed(size, count) + 16 * count * square)};
  }
  if (const double lags = lag_count(method); lags > 0) {
    return {2 * (lags + 1) * rows + paths * (LaggedSolver::memory_needed(size, lags * size) +
                                             16 * (lags + 1) * (lags + 1) * square)};
  }

  // Bytes for each entry of a p × p matrix: a solve holds S, the penalties and W in single
  // precision and the inverse in double. A dense estimate takes 8 in each of several forms.
  const double solving = 20 * (p <= kLargestSideBySide ? paths : 1);
  if (is_dense_by_nature(method)) {
    return {rows + covariances + square * (solving + 48 + (n < p ? 0 : 8 * paths))};
  }
  if (p <= kLargestKept) {
    return {rows + covariances + square * (solving + memory.bytes_per_entry * paths)};
  }

  // Bytes for each variable at a few edges a node: a path's strong pairs and estimate, and a solve.
  const double sparse = size * (800 * paths + 2000);
  const double dense = method.solver == SolverChoice::sparse || !memory.solves
                           ? 0
                           : DenseSolver::memory_needed(size, static_cast<double>(n));
  if (needs_matrix || has_weight_matrix(method) || !reads_rows(n, p)) {
    return {rows + covariances + sparse, dense};
  }
  // The sample, one fold's training rows and their rounded copy, and all the held-out rows.
  return {table * (2.25 + (folds > 0 ? 1 : 0) + subsamples) + sparse, dense, 0, memory.solves};
}

// In bytes for each entry of a p × p matrix. A chain holds W, S, its sums and at times a second
// inverse, and two copies of the rows. Afterwards only its sums remain, beside the estimate and its
// five layers, of which there are several copies on the way to the disk.
MemoryNeed memory_to_sample(const Method& method, const SampleSize& sample) {
  constexpr double kRunning = 36;
  constexpr double kSums = 12;
  constexpr double kEstimate = 150;
  const double square = static_cast<double>(sample.p) * static_cast<double>(sample.p);
  const double table = 8 * static_cast<double>(sample.n) * static_cast<double>(sample.p);
  const double chain = square * kRunning + 2 * table;
  return {.bytes = 3 * table + square * kEstimate + method.chains * chain,
          .per_fold = chain - square * kSums};
}

}  // namespace

MemoryNeed memory_needed(const Method& method, const SampleSize& sample,
                         const SelectionOptions& selection) {
  if (is_sampled(method)) {
    return memory_to_sample(method, sample);
  }
  // The tests of every pair, which a large fit makes only if it is given a level.
  constexpr double kTestBytesPerEntry = 64;
  const auto size = static_cast<double>(sample.p);
  const double tests =
      method.fdr ? kTestBytesPerEntry * size * size * static_cast<double>(sample.networks) : 0;
  const int folds = needs_folds(method, selection.selectors) ? selection.folds : 0;
  const int subsamples = needs_subsamples(method, selection.selectors) ? kSubsamples : 0;

  MemoryNeed need = memory_to_estimate(method, sample, folds, subsamples);
  need.bytes = std::max(need.bytes, tests);
  if (folds > 0) {
    need.per_fold =
        need.bytes -
        std::max(memory_to_estimate(method, sample, folds - 1, subsamples).bytes, tests);
  }
  if (asks_fast_scan(method, selection)) {
    const double fast = fast_lasso_memory(size, static_cast<double>(sample.n), folds + 1);
    need.optional = std::max(sample.p > kLargestKept ? fast : fast - need.bytes, 0.0);
    need.screens = false;
  }
  return need;
}

void require_memory(const std::string& name, const Method& method, const SampleSize& sample,
                    const MemoryBudget& budget) {
  const bool dense = is_dense_by_nature(method);
  const Message sparser = is_joint(method)        ? compose(Mention{"joint", "none"})
                          : lag_count(method) > 0 ? compose("a fit without ", Mention{"lags"})
                                                  : compose("a sparse method such as eagl");
  const Message work =
      compose(name, " on ", sample.n, " rows of ", sample.p, " variables",
              method.fdr && !is_sampled(method) ? ", with a test of each pair," : "");
  const std::string needed = format_bytes(budget.needed) + " of memory";
  if (dense && sample.p > kLargestDense) {
    refuse_input("", work, " needs ", needed, " for dense matrices, which may have at most ",
                 kLargestDense, " variables; use ", sparser);
  }
  if (sample.needs_matrix && sample.p > kLargestDense) {
    refuse_input("", work, " would need ", needed, "; with more than ", kLargestDense,
                 " variables, only Pearson correlations of complete rows can be fitted");
  }
  if (budget.needed > budget.free) {
    refuse_input("", work, " needs ", needed, budget.shared, ", but only ",
                 format_bytes(budget.free), " are ", budget.source,
                 "; use fewer variables or rows, ",
                 dense ? compose(sparser, ", ")
                       : compose(method.fdr            ? "no edge tests, "
                                 : sample.needs_matrix ? "complete rows and Pearson correlations, "
                                                       : ""),
                 "or ", budget.remedy);
  }
}

}  // namespace eagl
