#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "io/cell.hpp"
#include "io/lines.hpp"

namespace eagl::io {

// One record's cells, without quotes and trimmed.
class Row {
 public:
  std::int64_t line = 0;  // where it starts, from 1
  bool comment = false;   // it starts with "# ", which is not part of its first cell

  std::size_t size() const { return ends_.size(); }

  // Empty past the row's end.
  std::string_view operator[](std::size_t column) const;

  // The size without empty cells at the end.
  std::size_t filled_size() const;

  // Adds a line's cells. Returns false if the line ends within quotes; the next call continues it.
  // Stops once there are more than `most` cells.
  bool split(std::string_view text, char separator, std::size_t most);

  void clear();

 private:
  std::string text_;
  std::vector<std::uint32_t> ends_;
  bool in_quotes_ = false;
};

// A file's rows, other than empty ones. Detects the separator unless the format gives it.
class Rows {
 public:
  Rows(const std::string& path, const Format& format, const Limits& limits);

  const std::string& source() const { return source_; }
  char separator() const { return separator_; }
  std::int64_t first_legacy_line() const { return lines_.first_legacy_line(); }

  // The first rows, enough to tell the layout from, and never none. next() starts with those that
  // are left here.
  std::deque<Row>& head() { return head_; }

  bool next(Row& row);

  // Throws "SOURCE, line N: problem".
  [[noreturn]] void refuse(std::int64_t line, const std::string& problem) const;

 private:
  bool next_line(std::string& line);
  bool read(Row& row);

  std::string source_;
  Limits limits_;
  Lines lines_;
  char separator_;
  std::deque<std::pair<std::int64_t, std::string>> ahead_;  // lines read to find the separator
  std::int64_t lines_read_ = 0;
  std::int64_t line_number_ = 0;  // of the line that next_line() gave
  std::string line_;
  std::deque<Row> head_;
};

// The notation that the numbers in the head show. Throws if they could be read in two ways.
Notation detect_notation(Rows& rows, char decimal, bool flags);

// "; try FLAG" where the user can give `fit`'s flags, and otherwise nothing.
std::string advice(bool flags, std::string_view flag);

}  // namespace eagl::io
