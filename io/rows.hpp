#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "io/advice.hpp"
#include "io/reader.hpp"
#include "io/row_stream.hpp"
#include "io/table_end.hpp"

namespace eagl::io {

// The rows of the one table that is read from a file, with any titles above it.
class Rows {
 public:
  Rows(Bytes& bytes, const ReadOptions& options);
  Rows(const Rows&) = delete;
  Rows& operator=(const Rows&) = delete;

  const std::string& source() const { return stream_.source(); }
  char separator() const { return stream_.separator(); }
  const Declared& declared() const { return stream_.declared(); }

  const ScalePoints& points() const { return points_; }

  // Those given, and what the file declares of the others.
  const ReadOptions& options() const { return options_; }

  // The first rows, enough to tell the layout from, and never none. next() starts with those that
  // are left here.
  std::deque<Row>& head() { return head_; }

  // No row of numbers is above this line.
  std::int64_t body_line() const { return body_line_; }

  bool next(Row& row);

  // Call after the last row. Reads the rest of the file, and says what was left out or assumed.
  void finish(std::vector<std::string>& notes, std::vector<std::string>& warnings);

  // Throws "SOURCE, line N: problem".
  [[noreturn]] void refuse(std::int64_t line, const std::string& problem) const {
    stream_.refuse(line, problem);
  }

  // Throws unless the row has `width` cells, not counting empty ones past that.
  void check_width(const Row& row, std::size_t width, bool first) const;

  // Throws if a header of that width is not what the file declares.
  void check_declared_width(std::size_t width, std::int64_t line) const;

 private:
  bool read(Row& row);
  bool begin_next_table();
  void fill_head();
  void check_declaration() const;
  [[noreturn]] void refuse_doubt(const Row& row) const;

  ReadOptions options_;
  RowStream stream_;
  ScalePoints points_;
  std::optional<TableEnd> end_;  // unless the file's format marks the end
  bool ended_ = false;
  bool finishing_ = false;
  std::int64_t table_ = 1;
  std::int64_t rows_read_ = 0;  // of this table, but for comments
  std::int64_t last_line_ = 0;
  std::int64_t body_line_ = 0;
  std::int64_t first_marked_line_ = 0;
  std::deque<Row> head_;
};

// The notation that the numbers in the head show. Throws if they could be read in two ways.
Notation detect_notation(Rows& rows);

}  // namespace eagl::io
