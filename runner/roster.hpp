#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <vector>

#include "runner/scheduler.hpp"

namespace eagl::runner {

// Which workers may be given work, and what is known against each. It lasts for a whole run.
class Roster {
 public:
  enum Standing { kWorking, kSilent, kSetAside };

  // A function may fail by chance now and then, which says nothing about the worker.
  static constexpr int kMostFaults = 3;

  explicit Roster(const std::vector<Capacity>& workers);

  Standing standing(std::size_t worker) const { return workers_[worker].standing; }
  bool works(std::size_t worker) const { return standing(worker) == kWorking; }
  std::size_t working() const { return working_; }
  std::int64_t working_threads() const { return threads_; }

  // A worker that is set aside stays so.
  void set(std::size_t worker, Standing standing);

  // Whether `worker` should repeat what failed on `other`: it must be on another host if any such
  // worker is left, and else be another worker if any is left.
  bool can_check(std::size_t worker, std::size_t other) const;

  void note_failure(std::size_t worker, std::size_t family);
  void note_success(std::size_t worker, std::size_t family);

  // A batch of this family failed on the worker and succeeded on another. Returns how many such
  // faults it has, leaving out each family with which it has succeeded since.
  int note_fault(std::size_t worker, std::size_t family);

  // The batches whose stored failure is void, since they succeeded on another worker.
  std::set<Ticket> cleared;

 private:
  struct Record {
    std::size_t host = 0;
    std::int64_t threads = 1;
    Standing standing = kWorking;
    std::map<std::size_t, int> faults;  // for each family whose latest batch failed
  };

  std::vector<Record> workers_;
  std::map<std::size_t, std::size_t> working_on_host_;
  std::size_t working_ = 0;
  std::int64_t threads_ = 0;
};

}  // namespace eagl::runner
