#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

// The child's end of the pipe of isolated.hpp. read_parquet.py writes the same frames.
namespace eagl {
enum class ColumnType;
}

namespace eagl::io {

inline constexpr std::size_t kFrameBytes = 1 << 16;

// Of 'd'ata, a 'n'ote, a 't'ype, a 'l'abel, the 's'tart of a program, a 'r'efusal, a 'f'ailure, a
// lack of 'm'emory, or the 'e'nd.
struct Frame {
  std::int32_t kind;
  std::uint32_t size;
};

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

  // Replaces the child by a program. That gets the descriptor and the patience as two further
  // arguments, and writes the frames itself. If it does not start, the user reads `refusal`.
  [[noreturn]] void hand_over(std::vector<std::string> command, std::string_view refusal);

 private:
  void send(char kind, std::string_view bytes);
  void wind_watchdog() const;

  int descriptor_;
  int patience_;  // processor seconds without output
  std::string buffer_;
};

}  // namespace eagl::io
