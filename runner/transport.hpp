#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

namespace eagl::runner {

// Results never travel in messages: each rank writes its own shards.
struct Message {
  enum Kind : int {
    // To a worker. It answers all but kWork with kAnswer.
    kStart,  // numbers: threads, bytes of memory. texts: the run's token
    kWork,   // numbers, for each batch: group, replication, count of methods, their indices
    kSave,   // write what is finished
    kQuit,   // abandon what is not finished, write what is, and end

    // To the master.
    kHello,     // numbers: bytes of memory, CPU quota, the CPUs. texts: error, manifest id, host
    kAnswer,    // texts: an error, which is empty if all is well
    kFinished,  // numbers, for each batch: group, count of outcomes, count of those that failed
    kTrouble,   // texts: an error, which is empty for a signal
  };

  Kind kind = kAnswer;
  std::vector<std::int64_t> numbers;
  std::vector<std::string> texts;
  int sender = 0;
};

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

}  // namespace eagl::runner
