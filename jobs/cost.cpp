#include "jobs/cost.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/estimators/registry.hpp"
#include "core/notes/wording.hpp"
#include "core/sample/resamples.hpp"
#include "core/selection/fast_scan.hpp"
#include "host/host.hpp"

namespace eagl::jobs {
namespace {

// Averages over the paper's models at n = 100 and p = 200, on one core.
constexpr double kReferenceSize = 200;
constexpr double kSecondsPerSolve = 0.0007;
constexpr double kSecondsPerMetrics = 0.004;
constexpr double kSecondsPerMultiplication = 1e-10;
constexpr double kGrowthWithSize = 2.3;
constexpr double kPointsPerPath = 20;
constexpr double kSolvesPerReweighting = 6;
constexpr double kSolvesPerSecondPenalty = 3;
constexpr double kEntriesPerVariable = 10;

// Of model 1 at p = 100,000: for each of the n p² products, and for each variable.
constexpr double kSecondsPerScreenedProduct = 6e-12;
constexpr double kSecondsPerSparseSolve = 2e-5;
constexpr double kSecondsPerSparsePath = 5e-5;

// With fewer, a rank takes longer to prepare its rows than to screen its share.
constexpr std::int64_t kVariablesPerScreener = 2000;

// Of a sweep, for each of the p² pairs and the p³ products that update W.
constexpr double kSecondsPerSampledPair = 5e-8;
constexpr double kSecondsPerSampledProduct = 5e-11;

constexpr double kBytesPerEntry = 16;
constexpr double kBytesPerSampledPair = 60;  // with its layers
constexpr double kBytesPerRow = 100;

double points_of(const Method& method) {
  if (selectors_of(method, std::array{Selector::cv}).front() != Selector::cv) {
    return 1;
  }
  return method.grid.empty() ? kPointsPerPath : static_cast<double>(method.grid.size());
}

double solves_per_point(const Method& method) {
  if (const double lags = lag_count(method); lags > 0) {
    return (lags + 1) * kSolvesPerSecondPenalty;
  }
  if (!takes_option(method, "steps")) {
    return 1;
  }
  return method.steps > 0 ? std::min<double>(method.steps, kSolvesPerReweighting)
                          : kSolvesPerReweighting;
}

// The chains are shared among ranks as a path's folds are, the first of them by the leader.
Cost cost_of_chains(const Method& method, const MemoryNeed& memory, std::int64_t p,
                    double stored_copies) {
  const double pairs = std::pow(p, 2);
  Cost cost = {.variables = p};
  cost.seconds = static_cast<double>(method.chains) * method.sweeps * pairs *
                 (kSecondsPerSampledPair + static_cast<double>(p) * kSecondsPerSampledProduct);
  cost.tasks = 1;
  cost.memory_bytes = memory.bytes;
  cost.folds = method.chains - 1;
  cost.bytes_per_fold = memory.per_fold;
  cost.stored_bytes = stored_copies * pairs / 2 * kBytesPerSampledPair;
  return cost;
}

}  // namespace

Cost family_cost(std::span<const Method> family, const SelectionOptions& selection,
                 const SampleSize& sample, double stored_share) {
  const auto [n, p, needs_matrix, networks] = sample;
  if (networks > 1 && !is_joint(family.front())) {  // one rank fits them, one after another
    Cost cost = family_cost(family, selection, {n / networks, p, needs_matrix}, stored_share);
    for (double* each : {&cost.seconds, &cost.seconds_if_weak, &cost.tasks, &cost.stored_bytes}) {
      *each *= static_cast<double>(networks);
    }
    cost.folds = 0;
    cost.screeners = 1;
    return cost;
  }
  if (const Method& method = family.front(); is_sampled(method)) {
    return cost_of_chains(method, memory_needed(method, sample, selection), p,
                          stored_share * static_cast<double>(family.size()));
  }
  const auto size = static_cast<double>(p);
  const double growth = std::pow(size / kReferenceSize, kGrowthWithSize);

  Cost cost = {.variables = p};
  double shared_seconds = 0;
  for (const Method& method : family) {
    const int folds = needs_folds(method, selection.selectors) ? selection.folds : 0;
    const int subsamples = needs_subsamples(method, selection.selectors) ? kSubsamples : 0;
    const int used_folds = folds + subsamples;
    const double tasks = points_of(method) * (used_folds + 1);
    const auto selections = static_cast<double>(selectors_of(method, selection.selectors).size());
    const double estimates = selections + (selection.keep_path ? points_of(method) : 0);
    const double entries = static_cast<double>(networks) * size *
                           (method.sparsify ? kEntriesPerVariable : (size + 1) / 2);
    const double solves = is_joint(method) ? static_cast<double>(networks) * kSolvesPerSecondPenalty
                                           : solves_per_point(method);
    const double products = static_cast<double>(n) * size * size * (used_folds + 1);

    shared_seconds = std::max(shared_seconds, tasks * solves * kSecondsPerSolve * growth +
                                                  products * kSecondsPerMultiplication);
    cost.seconds += selections * kSecondsPerMetrics * growth;
    cost.tasks += tasks;
    const auto [bytes, optional, per_fold, screens] = memory_needed(method, sample, selection);
    cost.memory_bytes = std::max(cost.memory_bytes, bytes);
    cost.optional_bytes = std::max(cost.optional_bytes, optional);
    cost.scans_fast = asks_fast_scan(method, selection);
    if (screens) {
      cost.screeners = static_cast<int>(p / kVariablesPerScreener) + 1;
      cost.seconds_if_weak =
          std::max(cost.seconds_if_weak,
                   products * kSecondsPerScreenedProduct +
                       size * (tasks * solves_per_point(method) * kSecondsPerSparseSolve +
                               (used_folds + 1) * kSecondsPerSparsePath));
    }
    if (folds > 0) {
      cost.folds = folds;
      cost.bytes_per_fold = per_fold;
    }
    cost.stored_bytes += (tasks + selections * points_of(method)) * kBytesPerRow +
                         stored_share * estimates * entries * kBytesPerEntry;
  }
  cost.seconds += shared_seconds;
  if (p > kLargestDense) {
    cost.seconds = std::max(cost.seconds_if_weak, size * kSecondsPerSparsePath);
  }
  return cost;
}

MemoryBudget budget_of(const Cost& cost, const Venue& venue) {
  const std::int64_t members = std::min<std::int64_t>(venue.ranks, cost.folds + 1);
  MemoryBudget budget = {cost.member_bytes(members),
                         venue.job_bytes ? *venue.job_bytes : host::available_memory(),
                         members > 1 ? fmt::format(" in each of {} ranks", members) : ""};
  if (venue.job_bytes) {
    budget.source = "requested for the job";
    budget.remedy = "a larger --mem";
  }
  if (const double least = cost.member_bytes(cost.folds + 1);
      cost.folds > 0 && least <= budget.free) {
    budget.remedy += fmt::format(". Spread over {} nodes, it needs {} on each", cost.folds + 1,
                                 format_bytes(least));
  }
  return budget;
}

}  // namespace eagl::jobs
