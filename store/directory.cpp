#include "store/directory.hpp"

#include <fcntl.h>
#include <fmt/chrono.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <ctime>
#include <fstream>
#include <random>
#include <set>

namespace eagl::store {
namespace {

// Returns errno, or 0. Some file systems cannot sync a directory, and say so with EINVAL.
int sync_to_disk(const Path& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) {
    return errno;
  }
  const int error = fsync(file) == 0 || errno == EINVAL ? 0 : errno;
  close(file);
  return error;
}

}  // namespace

std::vector<Path> files_in(const Path& folder, const std::string& extension) {
  std::error_code error;
  const std::filesystem::directory_iterator listing(folder, error);
  if (error && error != std::errc::no_such_file_or_directory &&
      error != std::errc::not_a_directory) {
    throw std::invalid_argument(
        fmt::format("cannot read the directory {}: {}", folder.string(), error.message()));
  }

  std::vector<Path> files;
  for (const auto& entry : listing) {
    if (entry.path().extension() == extension &&
        !entry.path().filename().string().starts_with('.')) {
      files.push_back(entry.path());
    }
  }
  std::sort(files.begin(), files.end());
  return files;
}

std::vector<std::pair<Path, std::string>> drafts_in(const Path& folder) {
  std::vector<std::pair<Path, std::string>> drafts;
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder, absent)) {
    if (entry.path().extension() == ".tmp") {
      const std::string name = entry.path().filename();
      const std::size_t start = name.starts_with('.') ? 1 : 0;  // eagl 1.0 hid none
      drafts.emplace_back(entry.path(), name.substr(start, name.find('.', start) - start));
    }
  }
  return drafts;
}

Draft::Draft(const std::string& owner, Path target)
    : path_(target.parent_path() /
            fmt::format(".{}.{}-{}.tmp", owner, target.stem().string(), random_token())),
      target_(std::move(target)) {}

Draft::~Draft() {
  unlink(path_.c_str());
}

void Draft::publish() {
  int error = sync_to_disk(path_);
  if (error == 0) {
    error = rename(path_.c_str(), target_.c_str()) == 0 ? 0 : errno;
  }
  if (error == 0) {
    error = sync_to_disk(target_.parent_path());
  }
  if (error != 0) {
    fail(std::generic_category().message(error));
  }
}

void Draft::fail(const std::string& reason) const {
  throw std::runtime_error(
      fmt::format("cannot write {}: {}. What was saved before is intact. Check the free space and "
                  "your quota, then run the same command again",
                  target_.string(), reason));
}

void add_sick_host(const Directory& directory, const std::string& owner, const std::string& host) {
  std::set<std::string> hosts = {host};
  std::ifstream known(directory.sick_hosts());
  for (std::string name; known >> name;) {
    hosts.insert(name);
  }
  Draft draft(owner, directory.sick_hosts());
  if (!(std::ofstream(draft.path()) << fmt::format("{}\n", fmt::join(hosts, "\n"))).flush()) {
    draft.fail(std::generic_category().message(errno));
  }
  draft.publish();
}

std::string random_token() {
  std::random_device device;
  const unsigned high = device();
  return fmt::format("{:08x}{:08x}", high, device());
}

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

std::string timestamp() {
  return fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr)));
}

}  // namespace eagl::store
