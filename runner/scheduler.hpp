#pragma once

#include <cstdint>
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

// Decides which worker gets which batch, the most expensive first. It is a state machine without
// clocks or messages, and keeps a counter per group, not an object per batch.
//
// A worker is sent more than it can start, so that it never waits for the master, but only while so
// much work is left that no other worker will go idle for it.
class Scheduler {
 public:
  using Wanted = std::function<bool(const Ticket&)>;

  Scheduler(std::vector<Group> groups, Wanted wanted, const std::vector<Capacity>& workers);

  // The first batches of every worker, dealt in turn so that a few spread over all of them.
  std::vector<std::vector<Ticket>> start();

  // What the worker should be sent now.
  std::vector<Ticket> refill(std::size_t worker);

  void finish(std::size_t worker, std::size_t group);

  bool done() const { return finished_ == batches_; }
  std::int64_t batches() const { return batches_; }
  double total_seconds() const { return total_seconds_; }
  double finished_seconds() const { return finished_seconds_; }

 private:
  struct Load {
    Capacity capacity;
    std::int64_t batches = 0;
    double seconds = 0;
  };

  std::optional<Ticket> next(std::size_t worker);
  bool accepts(const Load& load, const Group& group) const;

  std::vector<Group> groups_;
  Wanted wanted_;
  std::vector<Load> loads_;
  std::int64_t threads_ = 0;

  std::vector<std::size_t> order_;
  std::size_t place_ = 0;  // in order_
  std::int64_t replication_ = 1;

  std::int64_t batches_ = 0;
  std::int64_t finished_ = 0;
  double total_seconds_ = 0;
  double undealt_seconds_ = 0;
  double finished_seconds_ = 0;
};

}  // namespace eagl::runner
