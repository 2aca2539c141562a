#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <mutex>

#include "core/selection/batch_host.hpp"
#include "runner/transport.hpp"

namespace eagl::runner {

// One rank's place in a team. The batch's threads use it as a Team, and only the main thread may
// call MPI, so their messages wait here for it. Each starts with the number of its team.
class TeamLink final : public Team {
 public:
  // `wake` tells the main thread that there is something to send.
  TeamLink(std::int64_t number, std::vector<int> ranks, int own_rank, std::function<void()> wake);

  int size() const override { return static_cast<int>(ranks_.size()); }
  int member() const override { return member_; }
  void ask(const FoldStep& step) override;
  std::vector<PointFit> await_answer(int fold) override;
  FoldStep await_step() override;
  void answer(int fold, const std::vector<PointFit>& fits) override;
  std::string await_chain(int chain) override;
  void answer_chain(int chain, std::string draws) override;
  PairList await_pairs(int member) override;
  void answer_pairs(const PairList& pairs) override;

  // This member's last word: the leader dismisses the others, and another passes on any failure.
  void leave(const std::string& failure);

  // The rank in which the batch failed, if it did: a member whose failure the leader met, or this
  // one.
  int failing_rank() const { return failing_rank_; }

  std::int64_t number() const { return number_; }
  const std::atomic<bool>& stop_flag() const { return stop_; }
  void stop();
  void deliver(const Message& message);
  void send_through(Transport& transport);

 private:
  struct ReceivedPairs {
    PairList pairs = std::vector<Entry>();
    bool complete = false;
  };

  void post(int member, Message message);
  void await(int rank, std::unique_lock<std::mutex>& guard, const std::function<bool()>& arrived);

  const std::int64_t number_;
  const std::vector<int> ranks_;
  const int member_;
  const std::function<void()> wake_;

  std::atomic<int> failing_rank_;
  std::atomic<bool> stop_ = false;
  std::mutex mutex_;
  std::condition_variable arrived_;
  std::vector<std::pair<int, Message>> outbox_;  // with the rank that each is for
  std::deque<FoldStep> steps_;
  std::map<int, std::deque<std::vector<PointFit>>> answers_;  // by fold
  std::map<int, std::string> chains_;                         // by their number
  std::map<int, ReceivedPairs> pairs_;                        // by rank
  std::map<int, std::string> failures_;                       // by rank
};

}  // namespace eagl::runner
