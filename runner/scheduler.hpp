#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <vector>

#include "jobs/job.hpp"

namespace eagl::runner {

// The batches of one family in one setting, which all cost about the same.
struct Group {
  std::int64_t replications = 0;
  jobs::Cost cost;
};

struct Ticket {
  std::size_t group = 0;
  std::int64_t replication = 1;

  auto operator<=>(const Ticket&) const = default;  // NOLINT(modernize-use-nullptr): misfires
};

// What one rank can run at once.
struct Capacity {
  std::int64_t threads = 1;
  double memory_bytes = 1e300;  // its even share, for batches side by side

  // A single batch may take more than that.
  double process_bytes = 1e300;
  std::size_t host = 0;
  double host_bytes = 1e300;
};

// How many batches of the group it runs at once.
double slots_of(const Capacity& capacity, const Group& group);

// Decides which worker gets which batch, the most expensive first. It is a state machine without
// clocks or messages, and keeps a counter per group, and an object only for each batch that is
// dealt.
//
// A worker is sent more than it can start, so that it never waits for the master, but only while so
// much work is left that no other worker will go idle for it.
//
// Two kinds of batch go before the rest: those that were put back, and one from each group of a
// user's function, whose cost is unknown until it has run.
class Scheduler {
 public:
  using Wanted = std::function<bool(const Ticket&)>;

  // Whether a worker may be given a batch. By default any may. For a batch that was never put back,
  // the answer must depend on the worker alone.
  using Suits = std::function<bool(std::size_t, const Ticket&)>;

  Scheduler(std::vector<Group> groups, Wanted wanted, const std::vector<Capacity>& workers,
            Suits suits = {});

  // The first batches of every worker, dealt in turn so that a few spread over all of them.
  std::vector<std::vector<Ticket>> start();

  // What the worker should be sent now.
  std::vector<Ticket> refill(std::size_t worker);

  void finish(std::size_t worker, const Ticket& ticket);

  // Deals a finished batch again.
  void put_back(const Ticket& ticket);

  // Takes back all that the worker holds.
  void withdraw(std::size_t worker);

  // Whether batches are waiting that a worker with nothing to do may not have been offered.
  bool may_leave_idle() const { return !urgent_.empty() && place_ == order_.size(); }

  bool done() const { return all_unfinished_ == 0; }
  std::int64_t unfinished(std::size_t group) const { return unfinished_[group]; }
  const std::vector<Ticket>& held_by(std::size_t worker) const { return loads_[worker].held; }

 private:
  struct Load {
    Capacity capacity;
    std::vector<Ticket> held;
    double seconds = 0;
  };

  void advance();
  std::optional<Ticket> next(std::size_t worker);
  bool accepts(const Load& load, const Group& group) const;

  std::vector<Group> groups_;
  Wanted wanted_;
  Suits suits_;
  std::vector<Load> loads_;
  std::int64_t threads_ = 0;

  std::deque<Ticket> urgent_;
  std::vector<std::size_t> order_;
  std::vector<std::int64_t> passed_;  // by group: the replications before the next new batch
  std::size_t place_ = 0;             // in order_, of that batch's group

  std::vector<std::int64_t> unfinished_;  // by group
  std::int64_t all_unfinished_ = 0;
  double undealt_seconds_ = 0;
};

}  // namespace eagl::runner
