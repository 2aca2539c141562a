#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "runner/backlog.hpp"
#include "runner/resources.hpp"
#include "runner/worker.hpp"
#include "store/claim.hpp"

namespace eagl::runner {

// Rank 0's side of the conversation with the workers, its own among them.
class Master {
 public:
  // Waits for every worker's greeting.
  Master(Transport& transport, Worker& worker);

  // Throws std::invalid_argument unless every rank has made the same job.
  void require_agreement() const;

  // Gives each worker its threads. Throws std::invalid_argument if one cannot use the directory.
  void start(const Options& options, const std::string& token);

  // Returns how many outcomes failed, when all that was missing is on disk or after a signal.
  // Throws if a disk fails.
  std::int64_t compute(const Backlog& backlog, store::Claim& claim);

  // Every worker saves what it has finished, and ends. Returns the first error in saving.
  std::string dismiss();

  bool interrupted() const;
  std::string team() const;  // such as "8 threads in 2 ranks"

 private:
  void listen(const std::function<bool()>& done,
              const std::function<void(const Message&)>& on_report = {});
  void require_one_run(int rank) const;
  void await_answers();
  void ask_all(Message::Kind kind);
  std::string from(int rank, const std::string& text) const;

  Transport& transport_;
  Worker& worker_;
  std::vector<Message> greetings_;
  std::vector<Capacity> capacities_;
  std::int64_t teams_formed_ = 0;
  int unanswered_;
  bool troubled_ = false;
  std::string error_;
};

}  // namespace eagl::runner
