#pragma once

#include <cstdint>
#include <fstream>
#include <mutex>
#include <string>
#include <string_view>

namespace eagl::jobs {

// What functions print, under a heading for each call. The file is made once there is something.
class FunctionLog {
 public:
  explicit FunctionLog(std::string path) : path_(std::move(path)) {}

  void write(const std::string& heading, std::string_view text);

 private:
  std::ostream& stream();

  std::mutex mutex_;
  std::string path_;  // empty for standard error
  std::ofstream file_;
  std::string last_heading_;
  bool line_is_open_ = false;
  std::int64_t written_ = 0;
};

}  // namespace eagl::jobs
