#pragma once

#include <cstdint>
#include <deque>
#include <string>

#include "io/declared.hpp"
#include "io/lines.hpp"
#include "io/row.hpp"

namespace eagl::io {

// A file's rows, other than empty ones, whatever table they belong to. Detects the separator unless
// the format gives it, and takes off the lines by which a format declares itself.
class RowStream {
 public:
  RowStream(Bytes& bytes, const Format& format, const Limits& limits);

  const std::string& source() const { return source_; }
  char separator() const { return separator_; }
  const Declared& declared() const { return declared_; }
  const Lines& lines() const { return lines_; }

  // In a GEO file, there is no next row at the end of each table.
  bool next(Row& row);

  // The row that many after the next, or null. It stays valid until it is taken.
  const Row* peek(std::size_t ahead);

  void put_back(Row row) { peeked_.push_front(std::move(row)); }

  // Whether the marker that ends a GEO table has yet to come.
  bool inside_geo_table() const { return inside_geo_table_; }

  // Moves past the marker that begins the next GEO table. Returns false if there is none.
  bool enter_geo_table();

  // Throws "SOURCE, line N: problem".
  [[noreturn]] void refuse(std::int64_t line, const std::string& problem) const;

 private:
  void read_ahead(std::int64_t skip);
  void take_declaration();
  bool next_line();
  bool read(Row& row);

  std::string source_;
  Limits limits_;
  Lines lines_;
  char separator_;
  Declared declared_;
  bool inside_geo_table_ = false;
  std::deque<std::pair<std::int64_t, std::string>> ahead_;  // lines read to find the separator
  std::deque<Row> peeked_;
  std::int64_t lines_read_ = 0;
  std::int64_t line_number_ = 0;  // of line_
  std::int64_t last_filled_line_ = 0;
  std::string line_;
};

}  // namespace eagl::io
