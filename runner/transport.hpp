#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "store/directory.hpp"

namespace eagl::runner {

using Seconds = std::chrono::duration<double>;

// A rank is silent only when so many heartbeats in a row are missing.
inline constexpr int kBeatsInTimeout = 10;

// Estimates never travel in messages: each rank writes its own shards.
struct Message {
  enum Kind : int {
    // To a worker. It answers kStart, kSave and kQuit with kAnswer.
    kStart,     // numbers: threads, bytes of memory. texts: the run's token, the ranks' kernels
    kWork,      // numbers, for each batch: group, replication, count of methods, and for each its
                // index and the selectors to add. texts: the batch's inputs
    kTeamWork,  // numbers: the team's, whether to send kPlace, count of ranks, the ranks, a batch
    kDisband,   // stop the team's batch, and report it as finished
    kDrop,      // others have your work: start no more of it, and send kRejoin when idle
    kRescan,    // batches may have paths that another rank of this run saved
    kSave,      // write what is finished
    kQuit,      // abandon what is not finished, and write what is
    kEnd,       // every rank is about to end

    // Within a team. The first number is the team's.
    kStep,   // numbers: point, kind, variants. texts: λ, packed
    kFits,   // numbers: fold. texts: a PointFit for each variant, packed
    kPairs,  // numbers: whether more follow, whether they were too many. texts: the pairs, packed
    kChain,  // numbers: chain. texts: its draws, packed
    kLeft,   // texts: why a member other than the leader failed

    // To the master.
    kHello,   // numbers: bytes of the host and of the process, CPU quota, the CPUs. texts: Greeting
    kAnswer,  // texts: an error, which is empty if all is well
    kPlace,   // texts: a ScanPlace, packed
    kFinished,  // numbers: the age of its oldest running batch, in ms. texts: Reports, packed
    kRejoin,
    kTrouble,  // texts: an error, which is empty for a signal

    // From the transport itself, about the sender.
    kSilent,
    kHeard,
  };

  Kind kind = kAnswer;
  std::vector<std::int64_t> numbers;
  std::vector<std::string> texts;
  int sender = 0;
};

// Plain structs travel as their bytes, since every rank runs the same program.
template <typename Value>
std::string pack_values(std::span<const Value> values) {
  static_assert(std::is_trivially_copyable_v<Value>);
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

template <typename Value>
std::vector<Value> unpack_values(const std::string& bytes) {
  std::vector<Value> values(bytes.size() / sizeof(Value));
  bytes.copy(reinterpret_cast<char*>(values.data()), values.size() * sizeof(Value));
  return values;
}

// Delivers in order between any two ranks. Neither call waits for another rank.
class Transport {
 public:
  virtual ~Transport() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;
  virtual std::string host_of(int rank) const = 0;  // of rank 0, or any on rank 0; empty if unknown
  virtual void send(int to, Message message) = 0;
  virtual std::optional<Message> receive() = 0;
};

// One process, whose master and worker talk through a queue.
class LocalTransport final : public Transport {
 public:
  int rank() const override { return 0; }
  int size() const override { return 1; }
  std::string host_of(int /*rank*/) const override { return store::host_name(); }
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
