#pragma once

#include <atomic>
#include <chrono>
#include <map>
#include <mutex>
#include <set>

#include "core/selection/batch_host.hpp"
#include "jobs/job.hpp"
#include "store/directory.hpp"

namespace eagl::runner {

// What all batches of one rank share in saving their paths.
struct PathFolder {
  using Clock = std::chrono::steady_clock;

  PathFolder(const store::Directory& directory, std::string token, const jobs::Job& job,
             double interval_seconds);
  ~PathFolder();

  store::Path folder;
  std::string owner;
  std::string study;  // a hash of all that decides the bits, the build and the kernels too
  std::chrono::duration<double> interval;
  std::set<store::Path> found;         // at the start, so that a small batch never looks for a file
  std::atomic<bool> found_all = true;  // until a batch may have moved here from another rank

  std::atomic<int> saving = 0;
  std::atomic<std::int64_t> saves = 0;
  std::atomic<double> seconds = 0;  // that the saves took
  std::atomic<bool> warned = false;
};

// The paths of one batch, each in a file of its own. A path is saved once the folder's interval has
// passed and its unsaved work far outweighs the saving, and on a stop if it outweighs it at all.
class SavedPaths final : public PathStore {
 public:
  SavedPaths(PathFolder& folder, const jobs::Plan& plan, const jobs::Batch& batch);

  bool load(int fold, const Transfer& transfer) override;
  bool save(int fold, double seconds, const Transfer& transfer) override;

  bool has_files() const { return has_files_; }  // that this rank knows of
  void remove(int folds) const;

 private:
  store::Path file_of(int fold) const;

  PathFolder& folder_;
  std::string name_;
  const PathFolder::Clock::time_point start_ = PathFolder::Clock::now();
  std::atomic<bool> has_loaded_ = false;
  std::atomic<bool> has_files_ = false;

  std::mutex mutex_;
  std::map<int, PathFolder::Clock::time_point> saved_at_;  // by fold
  double seconds_per_byte_;
};

void remove_saved_paths(const store::Directory& directory);

}  // namespace eagl::runner
