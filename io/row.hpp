#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace eagl::io {

// One record's cells, without quotes and trimmed.
class Row {
 public:
  std::int64_t line = 0;    // where it starts, from 1
  std::int64_t gap = 0;     // the empty lines right above it
  bool comment = false;     // it starts with "# ", which is not part of its first cell
  bool annotation = false;  // it describes the columns, and so shows nothing of their numbers

  std::size_t size() const { return ends_.size(); }
  std::size_t bytes() const { return text_.size(); }

  // Empty past the row's end.
  std::string_view operator[](std::size_t column) const;

  // The size without empty cells at the end.
  std::size_t filled_size() const;

  // Whether it has a cell for each column, and only empty ones past them.
  bool fits(std::size_t width) const { return size() >= width && filled_size() <= width; }

  // Whether one of its cells is this text, which is not empty.
  bool has(std::string_view cell) const;

  // The first cells that are not empty, for a message.
  std::string opening() const;

  // Adds a line's cells. Returns false if the line ends within quotes; the next call continues it.
  // Stops once there are more than `most` cells.
  bool split(std::string_view text, char separator, std::size_t most);

  // Takes the marks of significance off its numbers, and returns whether there were any.
  bool drop_significance();

  void clear();

 private:
  void split_unquoted(std::string_view text, char separator, std::size_t most);

  std::string text_;  // the cells, with one byte between them
  std::vector<std::uint32_t> ends_;
  bool in_quotes_ = false;
};

// Whether so many rows are enough to tell a layout from: 200, or fewer if they are long.
bool head_is_full(std::size_t rows, std::size_t bytes);

}  // namespace eagl::io
