#include "jobs/functions/function_log.hpp"

#include <spdlog/spdlog.h>

#include <filesystem>
#include <iostream>

namespace eagl::jobs {
namespace {

// Chatter must not fill the disk that the results need.
constexpr std::int64_t kMostLogBytes = 100'000'000;

}  // namespace

std::ostream& FunctionLog::stream() {
  if (!path_.empty() && !file_.is_open()) {
    std::error_code ignored;
    std::filesystem::create_directories(std::filesystem::path(path_).parent_path(), ignored);
    file_.open(path_, std::ios::app);
    if (!file_.is_open()) {
      spdlog::warn("cannot write to {}, so the output of your functions is printed here instead",
                   path_);
      path_.clear();
    }
  }
  return path_.empty() ? std::cerr : file_;
}

void FunctionLog::write(const std::string& heading, std::string_view text) {
  const std::lock_guard lock(mutex_);
  if (written_ > kMostLogBytes) {
    return;
  }
  std::string passage;
  if (heading != last_heading_) {
    passage = (line_is_open_ ? "\n== " : "== ") + heading + "\n";
    last_heading_ = heading;
  }
  passage += text;
  line_is_open_ = !text.ends_with('\n');
  written_ += std::ssize(passage);
  if (written_ > kMostLogBytes) {
    passage += "\n== this log has reached its limit of 100 MB, so further output is left out\n";
  }
  stream() << passage << std::flush;
}

}  // namespace eagl::jobs
