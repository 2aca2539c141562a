#pragma once

#include <map>
#include <optional>
#include <vector>

#include "runner/pace.hpp"
#include "runner/roster.hpp"
#include "runner/team_scheduler.hpp"

namespace eagl::runner {

// What a worker says of a batch that it has finished, or of its part in one.
struct Report {
  Ticket ticket;
  std::int64_t outcomes = 0;
  std::int64_t failed = 0;  // of those
  bool threw = false;       // one failed with an error, not by failing to converge
  std::size_t blamed = 0;   // where it did: this worker, or another of its team
  double seconds = 0;
};

// A batch that failed on one worker and succeeded on another.
struct Fault {
  Ticket ticket;
  std::size_t worker = 0;
  bool set_aside = false;  // for this fault
};

// What the workers are to be told, in this order.
struct Orders {
  std::vector<Fault> faults;
  std::vector<std::size_t> disbanded;  // these leave their teams
  std::vector<Assignment> teams;
  std::vector<std::pair<std::size_t, std::vector<Ticket>>> hands;
};

// Sees every wanted batch through to its end, on workers that may fall silent or be sick. Like the
// two schedulers that it drives, it is a state machine without clocks or messages.
//
// The batches of a silent worker are dealt again, and its reports are ignored until it rejoins with
// no work in hand. So each batch is counted once.
//
// A batch that throws is dealt again, to another host if there is one. If it throws there too, it
// has failed. If it succeeds, the first worker has a fault, and after a few faults that worker is
// set aside. Its failures then count for nothing, also where they confirmed another's.
class Dispatcher {
 public:
  // Group g is of family g mod `families`.
  Dispatcher(const std::vector<Group>& groups, std::size_t families,
             const Scheduler::Wanted& wanted, const std::vector<Capacity>& workers, Roster& roster);
  Dispatcher(const Dispatcher&) = delete;
  Dispatcher& operator=(const Dispatcher&) = delete;

  // These throw std::invalid_argument for a batch that all workers together lack the memory for.
  Orders start();
  Orders finish(std::size_t worker, const std::vector<Report>& reports);
  Orders lose(std::size_t worker);
  Orders regain(std::size_t worker);

  bool done() const { return teams_.done() && scheduler_.done(); }

  // Work is left that the remaining workers cannot do.
  bool stranded() const { return stranded_ || (roster_.working() == 0 && !done()); }

  bool has_only_batch() const { return teams_.has_only_batch(); }
  std::int64_t outcomes() const { return outcomes_; }
  std::int64_t failed() const { return failed_; }

  // The worker's batches, in the order in which it starts them.
  std::vector<Ticket> held_by(std::size_t worker) const;

  // For all unfinished batches from their start, if the pace of each is known.
  std::optional<double> seconds_left() const;

 private:
  struct Failure {
    std::vector<std::size_t> workers;  // on which it threw
    Report report;                     // the latest
    bool counted = false;              // else it is dealt, or waits to be
  };

  bool suits(std::size_t worker, const Ticket& ticket) const;
  void judge(std::size_t worker, const Report& report, Orders& orders);
  bool is_confirmed(const Failure& failure) const;
  void count(const Report& report, int sign);
  void count_failure(Failure& failure);
  void put_back(const Ticket& ticket);
  void withdraw(std::size_t worker, Roster::Standing standing, Orders& orders);
  void set_aside(std::size_t worker, Orders& orders);
  void form_teams(Orders& orders);
  Orders deal(std::optional<std::size_t> only, Orders orders);

  std::vector<Group> groups_;
  std::size_t families_;
  std::size_t workers_;
  Roster& roster_;
  std::map<Ticket, Failure> failures_;
  TeamScheduler teams_;
  Scheduler scheduler_;
  Pace pace_;
  Capacity typical_;
  std::int64_t outcomes_ = 0;
  std::int64_t failed_ = 0;
  bool stranded_ = false;
};

}  // namespace eagl::runner
