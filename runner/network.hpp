#pragma once

#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <thread>

#include "runner/transport.hpp"

namespace eagl::runner {

struct Packet {
  int rank = 0;  // that it goes to or comes from
  int tag = 0;
  std::string bytes;
};

// Carries packets in order between any two ranks. No call waits for another rank. It is used by one
// thread at a time.
class Wire {
 public:
  virtual ~Wire() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;
  virtual void post(Packet packet) = 0;
  virtual std::optional<Packet> poll() = 0;
  virtual bool is_sending_to(int rank) const = 0;
};

// Messages of any size over a wire, and heartbeats between rank 0 and each other rank.
//
// A thread of its own sends the heartbeats and takes in what arrives, so a rank is heard however
// long its other threads compute or wait for a disk. A rank that has sent nothing for too long is
// announced by a message of kind kSilent in its name, and by kHeard when it sends again. Only time
// in which this process ran is counted: after a whole job was suspended, no rank is silent.
class Network final : public Transport {
 public:
  // Far below the 2 GB that MPI can count, and small enough that the pieces of a large message are
  // signs of life on a slow link.
  static constexpr std::size_t kPieceBytes = 1 << 20;

  // Rank 0 finds another silent after `timeout`. The others are told after half of that, which
  // leaves them time to look for other signs of rank 0.
  Network(Wire& wire, Seconds timeout, std::size_t piece_bytes = kPieceBytes);
  ~Network() override;

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  std::string host_of(int rank) const override;
  void send(int to, Message message) override;
  std::optional<Message> receive() override;

  // Whether all ranks are known to be ending together. Rank 0 asks the others, and waits until each
  // has answered or one is silent. If all have answered, it sends them kEnd. Any other rank only
  // tells whether it has been sent that.
  bool agree_to_end();

 private:
  using Clock = std::chrono::steady_clock;

  struct Peer {
    std::string host;
    Seconds quiet{};
    bool silent = false;
    bool ready_to_end = false;
  };

  void keep_beating();

  // Call these with the mutex held.
  bool take_packet();
  void tick();

  Wire& wire_;
  const int rank_;
  const int size_;
  const Seconds patience_;
  const Seconds beat_;
  const std::size_t piece_bytes_;

  mutable std::mutex mutex_;
  std::map<int, Peer> peers_;              // those that it exchanges heartbeats with
  std::map<int, std::string> unfinished_;  // the pieces so far, by sender
  std::deque<Packet> inbox_;
  Clock::time_point ticked_;
  Clock::time_point beaten_;
  bool asked_to_end_ = false;
  bool agreed_ = false;

  std::condition_variable stopped_;
  bool stopping_ = false;
  std::thread heart_;
};

}  // namespace eagl::runner
