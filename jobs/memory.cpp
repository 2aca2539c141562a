#include "jobs/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <optional>

namespace eagl::jobs {
namespace {

namespace fs = std::filesystem;

// The number after the word `key`, or with no key the file's first word.
std::optional<double> read_number(const fs::path& file, const std::string& key = "") {
  std::ifstream in(file);
  for (std::string word; !key.empty() && in >> word && word != key;) {
  }
  double number = 0;
  return in >> number ? std::optional(number) : std::nullopt;
}

// Lines of /proc/self/cgroup are "0::PATH" in version 2 and "N:memory:PATH" in version 1. A group's
// ancestors limit it too. Cached files count as free, since the kernel drops them when needed.
double left_in_control_groups(const fs::path& root) {
  double left = HUGE_VAL;
  std::ifstream in(root / "proc/self/cgroup");
  for (std::string line; std::getline(in, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) {
      continue;
    }

    fs::path group = root / "sys/fs";
    const std::string below = line.substr(std::min(line.find('/'), line.size()));
    for (const fs::path& part : fs::path((unified ? "cgroup" : "cgroup/memory") + below)) {
      group /= part;
      const auto limit = read_number(group / (unified ? "memory.max" : "memory.limit_in_bytes"));
      const auto used = read_number(group / "memory.stat", unified ? "anon" : "total_rss");
      left = std::min(left, limit.value_or(HUGE_VAL) - used.value_or(0));
    }
  }
  return left;
}

}  // namespace

double available_memory(const fs::path& root) {
  double left = 1024 * read_number(root / "proc/meminfo", "MemAvailable:").value_or(HUGE_VAL);
  for (const auto& [resource, key] : {std::pair(RLIMIT_AS, "VmSize:"), {RLIMIT_DATA, "VmData:"}}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
      const double used = 1024 * read_number(root / "proc/self/status", key).value_or(0);
      left = std::min(left, static_cast<double>(limit.rlim_cur) - used);
    }
  }
  return std::max(0.0, std::min(left, left_in_control_groups(root)));
}

std::string format_bytes(double bytes) {
  for (const char* unit : {"bytes", "kB", "MB", "GB"}) {
    if (bytes < 999.5) {
      return fmt::format("{:.3g} {}", bytes, unit);
    }
    bytes /= 1000;
  }
  return fmt::format("{:.1f} TB", bytes);
}

}  // namespace eagl::jobs
