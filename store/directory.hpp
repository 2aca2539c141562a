#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace eagl::store {

using Path = std::filesystem::path;

// Where things are in an output directory.
struct Directory {
  Path root;

  Path results() const { return root / "results.h5"; }
  Path sick_hosts() const { return root / "sick-hosts"; }
  Path shards() const { return root / "shards"; }
  Path manifests() const { return root / "manifests"; }
  Path damaged() const { return root / "damaged"; }
  Path running() const { return root / "running"; }    // claims
  Path progress() const { return root / "progress"; }  // paths and merges that are under way
};

// The files with that extension, sorted. A missing folder has none.
std::vector<Path> files_in(const Path& folder, const std::string& extension);

// A file that is written under a hidden name and takes its own only when whole and on disk. It is
// in the target's folder, since Lustre takes a global lock to rename from one folder to another.
// `owner` is the token of a claim: once that claim is stale, the next run removes its drafts.
class Draft {
 public:
  Draft(const std::string& owner, Path target);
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

// The drafts in a folder, each with its owner.
std::vector<std::pair<Path, std::string>> drafts_in(const Path& folder);

// Adds a line to the file of sick hosts unless it has it, and renews the file's time in any case.
// `owner` is as for a Draft. Throws std::runtime_error.
void add_sick_host(const Directory& directory, const std::string& owner, const std::string& host);

// Sixteen random hexadecimal digits.
std::string random_token();

std::string host_name();

// UTC in ISO 8601, which sorts as text.
std::string timestamp();

}  // namespace eagl::store
