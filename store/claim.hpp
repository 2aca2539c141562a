#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "store/directory.hpp"

namespace eagl::store {

// What one rank of a run is doing.
struct Activity {
  std::string host;
  std::string state;   // "working", "idle", "merging", "silent" or "set aside"
  std::string task;    // the oldest that it works on
  double seconds = 0;  // since it began that task, or entered any other state
};

// A process at work in a directory.
struct Claimant {
  std::string token;
  std::string host;
  std::string manifest;  // the id of what it works on
  std::int64_t process = 0;
  std::int64_t shard = 1;
  std::int64_t shards = 1;      // 0 for a merge, which may run beside anything
  double seconds_left = -1;     // negative if unknown
  std::vector<Activity> ranks;  // empty until it has published them
};

// Keeps other runs off the same work for as long as it lives.
//
// A claim is a file that its owner keeps locked, and rewrites every two seconds, or more often. On
// the owner's host the lock tells at once whether the owner lives. Locks do not reach other hosts
// on every file system, so there a claim is stale once it has not been rewritten for kStaleSeconds.
// Misjudging one as stale can waste work but not harm the store, where duplicates are dropped.
class Claim {
 public:
  static constexpr int kStaleSeconds = 20;

  // Creates the directory, and clears away what crashed runs left. Throws std::invalid_argument if
  // it cannot be written to, or if a live claim overlaps this shard.
  Claim(Directory directory, std::int64_t shard, std::int64_t shards, std::string manifest,
        std::chrono::duration<double> longest_pause = std::chrono::hours(1));
  ~Claim();

  const std::string& token() const { return own_.token; }
  // Neither waits for the disk.
  void report(double seconds_left);
  void publish(std::vector<Activity> ranks);

  // Removes the files that the run's lost ranks left half written.
  void remove_drafts() const;

 private:
  void create();
  void withdraw();
  void acquire();
  void beat();

  Directory directory_;
  Claimant own_;
  std::chrono::duration<double> pause_;
  int file_ = -1;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Activity> unpublished_;
  bool ending_ = false;
  std::thread heart_;
};

// The runs at work, without merges. Changes nothing.
std::vector<Claimant> live_runs(const Directory& directory);

// When the claim was last rewritten, in nanoseconds by the file server's clock, if it can be read.
std::optional<std::int64_t> claim_renewed(const Directory& directory, const std::string& token);

// Whether this host sees the claim that another has made.
bool claim_is_visible(const Directory& directory, const std::string& token);

}  // namespace eagl::store
