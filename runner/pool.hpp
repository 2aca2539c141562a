#pragma once

#include <chrono>
#include <memory>
#include <vector>

#include "jobs/job.hpp"
#include "runner/saved_paths.hpp"
#include "runner/scheduler.hpp"
#include "runner/team_link.hpp"
#include "store/shard.hpp"

namespace eagl::runner {

struct Queued {
  std::size_t group = 0;
  jobs::Batch batch;
  jobs::Cost cost;
  std::shared_ptr<TeamLink> team;  // null for a batch that this rank has to itself
  bool watched = false;
};

struct Finished {
  Ticket ticket;
  std::shared_ptr<TeamLink> team;
  std::vector<store::Packed> outcomes;  // none from a member that does not lead, or was stopped

  // Set if the batch may have saved paths, which can go once its outcomes are on disk.
  std::function<void()> remove_paths;
};

// Runs batches on TBB, as many at once as threads and memory allow. The calling thread takes no
// part, so it stays free for messages. Threads without a batch help inside the others'.
class Pool {
 public:
  Pool(std::shared_ptr<const jobs::Job> job, const Capacity& capacity,
       std::unique_ptr<PathFolder> paths, const std::atomic<bool>& stop);
  ~Pool();

  void add(Queued queued);

  // Forgets the batches that have not started.
  void clear();

  // From now on a batch looks on disk for its paths, which another rank may have saved meanwhile.
  void look_for_new_paths();

  // Waits for batches that were told to stop: briefly, or for as long as they are saving their
  // paths. Leaves behind any that go on.
  void wind_down();

  // Ends the next or present wait(). It is for the threads of this pool's batches.
  std::function<void()> waker() const;

  // Of the watched batch, if it has moved.
  std::optional<ScanPlace> take_place();

  // Returns early when a batch has finished.
  void wait(std::chrono::microseconds longest);

  std::vector<Finished> take();
  bool idle() const;

  // Of the batch that has run the longest; 0 if none runs.
  std::chrono::milliseconds oldest_age() const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

// One outcome for each method, whatever the job throws; or none, if it was stopped.
std::vector<jobs::Outcome> run_batch(const jobs::Job& job, const jobs::Batch& batch,
                                     const std::atomic<bool>& stop);

}  // namespace eagl::runner
