#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "io/formats/opening.hpp"

// HDF5 and ReadStat can crash or never end on a damaged file, so they read in a forked child. That
// also keeps the child's calls and settings apart from the store's, for HDF5 is not thread-safe. No
// other thread may be inside HDF5 at the moment of the fork, and MPI must not have started.
namespace eagl::io {

// The child's end.
class Outlet {
 public:
  Outlet(int descriptor, int patience) : descriptor_(descriptor), patience_(patience) {}

  void write(const void* bytes, std::size_t size);
  void note(std::string_view text) { send('n', text); }

  // These reach Opening::declared.
  void declare_type(const std::string& column, ColumnType type);
  void declare_label(const std::string& column, double code, const std::string& label);

  // Runs the job, tells how it ended, and ends the process.
  [[noreturn]] void serve(const std::function<void(Outlet&)>& job);

 private:
  void send(char kind, std::string_view bytes);
  void wind_watchdog() const;

  int descriptor_;
  int patience_;  // processor seconds without output
  std::string buffer_;
};

// What the job writes. Its notes join the opening's as they come, and its std::invalid_argument is
// thrown again here. Any other end is taken for damage to the file, which is kept until then.
Bytes::Pull run_isolated(const std::function<void(Outlet&)>& job, std::shared_ptr<Seekable> file,
                         const char* format, Opening& opening);

}  // namespace eagl::io
