#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "runner/backlog.hpp"
#include "runner/dispatcher.hpp"
#include "runner/progress.hpp"
#include "runner/resources.hpp"
#include "runner/worker.hpp"
#include "store/claim.hpp"

namespace eagl::runner {

// Rank 0's side of the conversation with the workers, its own among them. It never waits for a
// rank that is silent.
class Master {
 public:
  // Waits for the workers' greetings.
  Master(Transport& transport, Worker& worker, Options options);

  // Throws std::invalid_argument unless every rank has made the same job.
  void require_agreement() const;

  // Gives each worker its threads. Throws std::invalid_argument if one cannot use the directory.
  // The claim must last until dismiss() returns.
  void start(store::Claim& claim);

  // Returns how many outcomes failed, after a signal or when all that was missing is done. It is
  // then on disk, unless a rank was lost meanwhile. Throws if a disk fails.
  std::int64_t compute(const Backlog& backlog);

  // For work of the master's own, between rounds. Once save() returns, that is on disk.
  std::int64_t own_threads() const { return capacities_.front().threads; }
  void save(std::vector<store::Packed> outcomes) { worker_.save(std::move(outcomes)); }

  // Tells `eagl status` that the merge has begun.
  void show_merging();

  // Every worker saves what it has finished, and stops. Returns the first error in saving.
  std::string dismiss();

  bool interrupted() const;
  std::int64_t losses() const { return losses_; }  // how often a rank fell silent or was set aside
  std::set<Ticket> cleared() const { return roster_->cleared; }
  std::string team() const;  // such as "8 threads in 2 ranks"

 private:
  using Clock = std::chrono::steady_clock;

  struct Rank {
    std::optional<Message> greeting;
    int answers_owed = 1;
    bool silent = false;
    bool had_fault = false;
    Clock::time_point since = Clock::now();  // the start of its oldest task, or of its state
  };

  // One call of compute().
  struct Round {
    const Backlog& backlog;
    Strings inputs;
    Dispatcher dispatcher;
    Progress progress;
  };

  void listen(const std::function<bool()>& done);
  void hear(const Message& message);
  void hear_report(const Message& report);
  void hear_error(int rank, const std::string& error);
  void lose(int rank);
  void regain(int rank);
  void take_out(int rank);
  void tell_of(const Fault& fault);
  void obey(const Orders& orders);
  std::vector<store::Activity> activities() const;

  void require_one_run(int rank) const;
  void expect(int rank, int answers);
  void ask_all(Message::Kind kind);
  std::string name(int rank) const;
  std::string from(int rank, const std::string& text) const;

  Transport& transport_;
  Worker& worker_;
  Options options_;
  std::vector<Rank> ranks_;
  std::set<int> awaited_;  // those that owe an answer and are not silent

  // From start() on.
  store::Claim* claim_ = nullptr;
  std::vector<Capacity> capacities_;
  std::optional<Roster> roster_;
  Round* round_ = nullptr;

  std::int64_t teams_formed_ = 0;
  std::int64_t losses_ = 0;
  bool troubled_ = false;
  std::string error_;
};

}  // namespace eagl::runner
