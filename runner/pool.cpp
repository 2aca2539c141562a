#include "runner/pool.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <condition_variable>
#include <deque>
#include <list>
#include <mutex>
#include <utility>

namespace eagl::runner {
namespace {

using Clock = std::chrono::steady_clock;

// A factorisation of a large matrix does not poll the stop flag.
constexpr std::chrono::milliseconds kStopGrace{500};

constexpr std::chrono::seconds kLongestSaving{30};

Finished compute(const jobs::Job& job, const Queued& queued, PathFolder& folder,
                 const std::function<void(const ScanPlace&)>& watch,
                 const std::atomic<bool>& stop) {
  const auto paths = std::make_shared<SavedPaths>(folder, job.plan(), queued.batch);
  const BatchHost host = {queued.team.get(), paths.get(), queued.watched ? watch : nullptr};
  jobs::Batch batch = queued.batch;
  batch.host = &host;

  const auto start = Clock::now();
  const std::vector<jobs::Outcome> outcomes =
      run_batch(job, batch, queued.team ? queued.team->stop_flag() : stop);
  const int members = queued.team ? queued.team->size() : 1;
  const std::chrono::duration<double> elapsed = members * (Clock::now() - start);

  Finished finished{{queued.group, queued.batch.replication}, queued.team};
  if (queued.team && !stop) {
    queued.team->leave(outcomes.empty() ? "" : outcomes.front().failure);
  }
  if (outcomes.empty() || (queued.team && queued.team->member() > 0)) {
    return finished;
  }
  if (paths->has_files() || queued.team) {
    finished.remove_paths = [paths, folds = queued.cost.folds] { paths->remove(folds); };
  }

  for (const jobs::Outcome& outcome : outcomes) {
    store::Listing listing = {.setting = job.plan().settings[queued.batch.setting],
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
        std::unique_ptr<PathFolder> its_paths, const std::atomic<bool>& its_stop)
      : job(std::move(its_job)),
        capacity(its_capacity),
        paths(std::move(its_paths)),
        stop(its_stop),
        // TBB counts the calling thread, for which the arena reserves no place.
        limit(tbb::global_control::max_allowed_parallelism, capacity.threads + 1),
        arena(static_cast<int>(capacity.threads), 0) {}

  // Call it with the mutex held.
  void start_what_fits() {
    while (!stop && !queue.empty() && std::ssize(starts) < capacity.threads &&
           (starts.empty() ||
            memory_in_use + queue.front().cost.most_bytes() <= capacity.memory_bytes)) {
      memory_in_use += queue.front().cost.most_bytes();
      arena.enqueue([this, queued = std::move(queue.front()),
                     start = starts.insert(starts.end(), Clock::now())] { run(queued, start); });
      queue.pop_front();
    }
  }

  void run(const Queued& queued, std::list<Clock::time_point>::iterator start) {
    Finished result = compute(
        *job, queued, *paths,
        [this](const ScanPlace& reached) {
          const std::lock_guard guard(mutex);
          place = reached;
        },
        stop);

    const std::lock_guard guard(mutex);
    starts.erase(start);
    memory_in_use -= queued.cost.most_bytes();
    if (!result.outcomes.empty() || !stop) {
      finished.push_back(std::move(result));
    }
    start_what_fits();
    changed.notify_one();
  }

  std::shared_ptr<const jobs::Job> job;
  Capacity capacity;
  std::unique_ptr<PathFolder> paths;
  const std::atomic<bool>& stop;
  tbb::global_control limit;
  tbb::task_arena arena;

  std::mutex mutex;
  std::condition_variable changed;
  std::deque<Queued> queue;
  std::vector<Finished> finished;
  std::optional<ScanPlace> place;
  bool woken = false;
  std::list<Clock::time_point> starts;  // of the running batches, oldest first
  double memory_in_use = 0;

  std::shared_ptr<State> abandoned;  // keeps itself alive for a batch that would not stop
};

Pool::Pool(std::shared_ptr<const jobs::Job> job, const Capacity& capacity,
           std::unique_ptr<PathFolder> paths, const std::atomic<bool>& stop)
    : state_(std::make_shared<State>(std::move(job), capacity, std::move(paths), stop)) {}

Pool::~Pool() {
  wind_down();
}

void Pool::wind_down() {
  std::unique_lock guard(state_->mutex);
  state_->queue.clear();
  const PathFolder& paths = *state_->paths;
  const auto start = Clock::now();
  for (std::int64_t saves = paths.saves; !state_->abandoned; saves = paths.saves) {
    if (state_->changed.wait_for(guard, kStopGrace, [this] { return state_->starts.empty(); })) {
      return;
    }
    if ((paths.saving == 0 && paths.saves == saves) || Clock::now() - start > kLongestSaving) {
      state_->abandoned = state_;
    }
  }
}

void Pool::add(Queued queued) {
  const std::lock_guard guard(state_->mutex);
  state_->queue.push_back(std::move(queued));
  state_->start_what_fits();
}

void Pool::clear() {
  const std::lock_guard guard(state_->mutex);
  state_->queue.clear();
}

void Pool::look_for_new_paths() {
  state_->paths->found_all = false;
}

std::function<void()> Pool::waker() const {
  return [state = state_.get()] {
    const std::lock_guard guard(state->mutex);
    state->woken = true;
    state->changed.notify_one();
  };
}

std::optional<ScanPlace> Pool::take_place() {
  const std::lock_guard guard(state_->mutex);
  return std::exchange(state_->place, {});
}

void Pool::wait(std::chrono::microseconds longest) {
  std::unique_lock guard(state_->mutex);
  state_->changed.wait_for(guard, longest,
                           [this] { return state_->woken || !state_->finished.empty(); });
  state_->woken = false;
}

bool Pool::idle() const {
  const std::lock_guard guard(state_->mutex);
  return state_->starts.empty();
}

std::chrono::milliseconds Pool::oldest_age() const {
  const std::lock_guard guard(state_->mutex);
  return std::chrono::duration_cast<std::chrono::milliseconds>(
      state_->starts.empty() ? Clock::duration() : Clock::now() - state_->starts.front());
}

std::vector<Finished> Pool::take() {
  const std::lock_guard guard(state_->mutex);
  return std::exchange(state_->finished, {});
}

}  // namespace eagl::runner
