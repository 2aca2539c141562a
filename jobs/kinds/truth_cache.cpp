#include "jobs/kinds/truth_cache.hpp"

#include <tbb/task_arena.h>

namespace eagl::jobs {
namespace {

// The Cholesky factor is taken to fill in completely.
double bytes_of(const Truth& truth) {
  const double p = truth.precision.size;
  return static_cast<double>(truth.precision.entries.size() * sizeof(Entry)) + 6 * p * p;
}

}  // namespace

TruthCache::TruthCache(std::size_t count, Generate generate, double budget_bytes)
    : slots_(count), generate_(std::move(generate)), budget_bytes_(budget_bytes) {}

std::shared_ptr<const Truth> TruthCache::get(std::size_t index) {
  Slot& slot = slots_.at(index);
  const std::lock_guard lock(slot.mutex);
  std::shared_ptr<const Truth> truth = slot.truth.lock();
  if (truth) {
    return truth;
  }

  // Without isolation, a thread that waits for its parallel work could take up another batch and
  // ask for the lock that it holds.
  tbb::this_task_arena::isolate([&] {
    SparseSymmetric precision = generate_(index);
    const Gaussian distribution(precision);
    truth = std::make_shared<const Truth>(Truth{std::move(precision), distribution});
  });
  slot.truth = truth;
  keep(truth);
  return truth;
}

void TruthCache::keep(const std::shared_ptr<const Truth>& truth) {
  const std::lock_guard lock(kept_mutex_);
  kept_.push_back(truth);
  kept_bytes_ += bytes_of(*truth);
  while (kept_.size() > 1 && kept_bytes_ > budget_bytes_) {
    kept_bytes_ -= bytes_of(*kept_.front());
    kept_.pop_front();
  }
}

}  // namespace eagl::jobs
