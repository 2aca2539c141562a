#include "runner/pool.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <condition_variable>
#include <deque>
#include <mutex>
#include <utility>

namespace eagl::runner {
namespace {

using Clock = std::chrono::steady_clock;

// A factorisation of a large matrix does not poll the stop flag.
constexpr std::chrono::milliseconds kStopGrace{500};

struct Queued {
  std::size_t group = 0;
  jobs::Batch batch;
  double memory_bytes = 0;
};

Finished compute(const jobs::Job& job, const Queued& queued, const std::atomic<bool>& stop) {
  const auto start = Clock::now();
  const std::vector<jobs::Outcome> outcomes = run_batch(job, queued.batch, stop);
  const std::chrono::duration<double> elapsed = Clock::now() - start;

  const Setting& setting = job.plan().settings[queued.batch.setting];
  Finished finished{queued.group};
  for (const jobs::Outcome& outcome : outcomes) {
    store::Listing listing = {.setting = {setting.model, setting.n, setting.p},
                              .replication = queued.batch.replication,
                              .method = outcome.method,
                              .failure = outcome.failure,
                              .seconds = elapsed.count() / outcomes.size()};
    if (const auto only = queued.batch.only.find(outcome.method); only != queued.batch.only.end()) {
      listing.selectors = fmt::format("{}", fmt::join(only->second, ", "));
    }
    try {
      finished.outcomes.push_back(store::pack(listing, outcome.tables));
    } catch (const std::exception& error) {
      listing.failure = std::string("its tables cannot be stored: ") + error.what();
      finished.outcomes.push_back(store::pack(listing, {}));
    }
  }
  return finished;
}

}  // namespace

std::vector<jobs::Outcome> run_batch(const jobs::Job& job, const jobs::Batch& batch,
                                     const std::atomic<bool>& stop) {
  std::string failure = "the job gave no outcome";
  try {
    std::vector<jobs::Outcome> outcomes = job.run(batch, stop);
    if (outcomes.size() == batch.methods.size()) {
      return outcomes;
    }
  } catch (const std::exception& error) {
    failure = error.what();
  }

  std::vector<jobs::Outcome> failed;
  if (!stop) {
    for (const std::string& method : batch.methods) {
      failed.push_back({method, failure});
    }
  }
  return failed;
}

struct Pool::State {
  State(std::shared_ptr<const jobs::Job> its_job, const Capacity& its_capacity,
        const std::atomic<bool>& its_stop)
      : job(std::move(its_job)),
        capacity(its_capacity),
        stop(its_stop),
        // TBB counts the calling thread, for which the arena reserves no place.
        limit(tbb::global_control::max_allowed_parallelism, capacity.threads + 1),
        arena(static_cast<int>(capacity.threads), 0) {}

  // Call it with the mutex held.
  void start_what_fits() {
    while (!stop && !queue.empty() && running < capacity.threads &&
           (running == 0 || memory_in_use + queue.front().memory_bytes <= capacity.memory_bytes)) {
      ++running;
      memory_in_use += queue.front().memory_bytes;
      arena.enqueue([this, queued = std::move(queue.front())] { run(queued); });
      queue.pop_front();
    }
  }

  void run(const Queued& queued) {
    Finished result = compute(*job, queued, stop);

    const std::lock_guard guard(mutex);
    --running;
    memory_in_use -= queued.memory_bytes;
    if (!result.outcomes.empty()) {
      finished.push_back(std::move(result));
    }
    start_what_fits();
    changed.notify_one();
  }

  std::shared_ptr<const jobs::Job> job;
  Capacity capacity;
  const std::atomic<bool>& stop;
  tbb::global_control limit;
  tbb::task_arena arena;

  std::mutex mutex;
  std::condition_variable changed;
  std::deque<Queued> queue;
  std::vector<Finished> finished;
  std::int64_t running = 0;
  double memory_in_use = 0;

  std::shared_ptr<State> abandoned;  // keeps itself alive for a batch that would not stop
};

Pool::Pool(std::shared_ptr<const jobs::Job> job, const Capacity& capacity,
           const std::atomic<bool>& stop)
    : state_(std::make_shared<State>(std::move(job), capacity, stop)) {}

Pool::~Pool() {
  std::unique_lock guard(state_->mutex);
  state_->queue.clear();
  if (!state_->changed.wait_for(guard, kStopGrace, [this] { return state_->running == 0; })) {
    state_->abandoned = state_;
  }
}

void Pool::add(std::size_t group, jobs::Batch batch, double memory_bytes) {
  const std::lock_guard guard(state_->mutex);
  state_->queue.push_back({group, std::move(batch), memory_bytes});
  state_->start_what_fits();
}

void Pool::wait(std::chrono::microseconds longest) {
  std::unique_lock guard(state_->mutex);
  state_->changed.wait_for(guard, longest, [this] { return !state_->finished.empty(); });
}

bool Pool::idle() const {
  const std::lock_guard guard(state_->mutex);
  return state_->running == 0;
}

std::vector<Finished> Pool::take() {
  const std::lock_guard guard(state_->mutex);
  return std::exchange(state_->finished, {});
}

}  // namespace eagl::runner
