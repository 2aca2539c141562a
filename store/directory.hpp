#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace eagl::store {

using Path = std::filesystem::path;

// Where things are in an output directory.
struct Directory {
  Path root;

  Path results() const { return root / "results.h5"; }
  Path shards() const { return root / "shards"; }
  Path manifests() const { return root / "manifests"; }
  Path damaged() const { return root / "damaged"; }
  Path running() const { return root / "running"; }  // claims and drafts
};

// The files with that extension, sorted. A missing folder has none.
std::vector<Path> files_in(const Path& folder, const std::string& extension);

// A file that is written aside and takes its name only when whole and on disk. `owner` is the
// token of a claim: once that claim is stale, the next run removes the drafts that it left.
class Draft {
 public:
  Draft(const Directory& directory, const std::string& owner, Path target);
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft();

  const Path& path() const { return path_; }
  void publish();

  // Throws the error for a user whose file could not be written.
  [[noreturn]] void fail(const std::string& reason) const;

 private:
  Path path_;
  Path target_;
};

// Sixteen random hexadecimal digits.
std::string random_token();

std::string host_name();

// UTC in ISO 8601, which sorts as text.
std::string timestamp();

}  // namespace eagl::store
