#pragma once

#include <bit>
#include <chrono>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

namespace eagl::runner {

// Estimates never travel in messages: each rank writes its own shards.
struct Message {
  enum Kind : int {
    // To a worker. It answers all but work with kAnswer.
    kStart,     // numbers: threads, bytes of memory. texts: the run's token, the ranks' kernels
    kWork,      // numbers, for each batch: group, replication, count of methods, and for each its
                // index and the selectors to add. texts: the batch's inputs
    kTeamWork,  // numbers: the team's, whether to send kPlace, count of ranks, the ranks, a batch
    kSave,      // write what is finished
    kQuit,      // abandon what is not finished, write what is, and end

    // Within a team. The first number is the team's.
    kStep,   // numbers: point, λ, variants
    kFits,   // numbers: fold, a PointFit for each variant
    kPairs,  // numbers: whether more follow, whether they were too many, row, column and value of
             // each
    kLeft,   // texts: why a member other than the leader failed

    // To the master.
    kHello,   // numbers: bytes of the host and of the process, CPU quota, the CPUs. texts: Greeting
    kAnswer,  // texts: an error, which is empty if all is well
    kPlace,   // numbers: a ScanPlace
    kFinished,  // numbers, for each batch: group, count of outcomes, count of those that failed
    kTrouble,   // texts: an error, which is empty for a signal
  };

  Kind kind = kAnswer;
  std::vector<std::int64_t> numbers;
  std::vector<std::string> texts;
  int sender = 0;
};

inline std::int64_t bits_of(double value) {
  return std::bit_cast<std::int64_t>(value);
}
inline double from_bits(std::int64_t bits) {
  return std::bit_cast<double>(bits);
}

// Delivers in order between any two ranks. Neither call waits for another rank.
class Transport {
 public:
  virtual ~Transport() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;
  virtual void send(int to, Message message) = 0;
  virtual std::optional<Message> receive() = 0;
};

// One process, whose master and worker talk through a queue.
class LocalTransport final : public Transport {
 public:
  int rank() const override { return 0; }
  int size() const override { return 1; }
  void send(int /*to*/, Message message) override { queue_.push_back(std::move(message)); }

  std::optional<Message> receive() override {
    if (queue_.empty()) {
      return std::nullopt;
    }
    Message message = std::move(queue_.front());
    queue_.pop_front();
    return message;
  }

 private:
  std::deque<Message> queue_;
};

// A rank that has nothing to do sleeps between polls, twice as long each time.
inline constexpr std::chrono::microseconds kShortestPause{500};
inline constexpr std::chrono::microseconds kLongestPause{16000};
inline constexpr std::chrono::microseconds kLongestPauseInTeam{2000};  // where others wait for it

}  // namespace eagl::runner
