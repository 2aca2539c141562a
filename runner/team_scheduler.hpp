#pragma once

#include <deque>
#include <vector>

#include "runner/scheduler.hpp"

namespace eagl::runner {

// One batch, and the workers that share its paths. The first leads.
struct Assignment {
  Ticket ticket;
  std::vector<std::size_t> workers;
};

// Deals the batches that get whole workers to themselves: all, if they are fewer than the workers
// or there is only one, and otherwise those that are too large for one process. It is a state
// machine like Scheduler, which deals the rest. A worker is in one team at a time, so no two teams
// can wait for each other.
class TeamScheduler {
 public:
  TeamScheduler(std::vector<Group> groups, const Scheduler::Wanted& wanted,
                std::vector<Capacity> workers);

  bool takes(std::size_t group) const { return few_ || least_size(groups_[group]) > 1; }
  bool has_only_batch() const { return few_ && batches_ == 1; }

  // What can start now. Throws std::invalid_argument for a batch that no team has the memory for.
  std::vector<Assignment> deal();

  bool holds(std::size_t worker) const { return members_[worker].busy; }
  void finish(std::size_t worker);

  bool all_dealt() const { return waiting_.empty(); }
  bool done() const { return all_dealt() && busy_ == 0; }
  double total_seconds() const { return total_seconds_; }
  double finished_seconds() const { return finished_seconds_; }

 private:
  struct Member {
    bool busy = false;
    double bytes = 0;
    double seconds = 0;
  };

  std::size_t most_size(const Group& group) const;
  std::size_t least_size(const Group& group) const;
  std::vector<std::size_t> place(const Group& group, std::size_t size) const;
  std::vector<std::size_t> choose_team(const Group& group) const;

  std::vector<Group> groups_;
  std::vector<Capacity> workers_;
  std::vector<Member> members_;
  std::vector<double> host_bytes_left_;
  double process_bytes_;

  std::deque<Ticket> waiting_;
  std::size_t batches_ = 0;  // counted only as far as the workers go
  bool few_ = false;
  std::size_t busy_ = 0;
  double total_seconds_ = 0;
  double finished_seconds_ = 0;
};

}  // namespace eagl::runner
