#pragma once

#include <deque>
#include <memory>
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
                std::vector<Capacity> workers, Scheduler::Suits suits = {});

  bool takes(std::size_t group) const { return few_ || least_size(groups_[group]) > 1; }
  bool has_only_batch() const { return few_ && batches_ == 1; }

  // What can start now. Throws std::invalid_argument for a batch that no team has the memory for.
  std::vector<Assignment> deal();

  // The batch that deal() tries first, and a way to give it up.
  const Ticket& next() const { return waiting_.front(); }
  void skip_next();

  bool holds(std::size_t worker) const { return members_[worker].team != nullptr; }
  const Ticket& ticket_of(std::size_t worker) const { return members_[worker].team->ticket; }

  // Returns whether that finishes the batch: the worker led a team that was not disbanded.
  bool finish(std::size_t worker);

  // Deals a finished batch again.
  void put_back(const Ticket& ticket);

  // Disbands the teams that the worker is or was in, and takes back their unfinished batches.
  // Returns their other members. No team is formed until those have finished.
  std::vector<std::size_t> withdraw(std::size_t worker);

  bool all_dealt() const { return waiting_.empty(); }
  bool done() const { return all_dealt() && busy_ == 0; }
  std::int64_t unfinished(std::size_t group) const { return unfinished_[group]; }

 private:
  struct Member {
    std::shared_ptr<const Assignment> team;  // null if it is idle
    double bytes = 0;
    bool disbanded = false;
  };

  bool is_free_for(std::size_t worker, const Ticket& ticket) const;
  std::size_t most_size(const Group& group) const;
  std::size_t least_size(const Group& group) const;
  std::vector<std::size_t> place(const Ticket& ticket, std::size_t size) const;
  std::vector<std::size_t> choose_team(const Ticket& ticket) const;

  std::vector<Group> groups_;
  std::vector<Capacity> workers_;
  Scheduler::Suits suits_;
  std::vector<Member> members_;
  std::vector<double> host_bytes_left_;
  double process_bytes_;

  std::deque<Ticket> waiting_;
  std::size_t batches_ = 0;  // counted only as far as the workers go
  bool few_ = false;
  std::size_t busy_ = 0;
  std::size_t disbanded_ = 0;             // of those
  std::vector<std::int64_t> unfinished_;  // by group
};

}  // namespace eagl::runner
