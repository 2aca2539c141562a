#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "store/shard.hpp"

namespace eagl::runner {

// Writes finished outcomes on a thread of its own, so that a slow disk holds up neither the work
// nor the messages. It is in HDF5 only between add() and the next save().
class Saver {
 public:
  // No outcome waits longer than `interval` for its writing to begin.
  Saver(store::ShardWriter writer, std::chrono::duration<double> interval);
  ~Saver();

  // Waits only when the disk has fallen far behind. Any `then` is called once they are on disk.
  void add(std::vector<store::Packed> outcomes, std::function<void()> then);

  // Returns when all that was added is on disk, or writing has failed.
  void save();

  // Why writing failed, after which nothing more is written. Empty if it has not.
  std::string error();

 private:
  using Clock = std::chrono::steady_clock;

  void serve();

  store::ShardWriter writer_;
  Clock::duration interval_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<store::Packed> waiting_;
  std::vector<std::function<void()>> sequels_;
  std::int64_t waiting_bytes_ = 0;
  Clock::time_point due_;
  bool writing_ = false;
  bool ending_ = false;
  std::string error_;
  std::thread thread_;
};

}  // namespace eagl::runner
