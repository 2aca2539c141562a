#pragma once

#include <chrono>
#include <memory>
#include <vector>

#include "jobs/job.hpp"
#include "runner/scheduler.hpp"
#include "store/shard.hpp"

namespace eagl::runner {

struct Finished {
  std::size_t group = 0;
  std::vector<store::Packed> outcomes;
};

// Runs batches on TBB, as many at once as threads and memory allow. The calling thread takes no
// part, so it stays free for messages. Threads without a batch help inside the others'.
class Pool {
 public:
  Pool(std::shared_ptr<const jobs::Job> job, const Capacity& capacity,
       const std::atomic<bool>& stop);

  // Waits briefly for batches that were told to stop, and leaves behind any that go on.
  ~Pool();

  void add(std::size_t group, jobs::Batch batch, double memory_bytes);

  // Returns early when a batch has finished.
  void wait(std::chrono::microseconds longest);

  std::vector<Finished> take();
  bool idle() const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

// One outcome for each method, whatever the job throws; or none, if it was stopped.
std::vector<jobs::Outcome> run_batch(const jobs::Job& job, const jobs::Batch& batch,
                                     const std::atomic<bool>& stop);

}  // namespace eagl::runner
