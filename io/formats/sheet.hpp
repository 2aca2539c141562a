#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "io/formats/cell_range.hpp"
#include "io/formats/dates.hpp"
#include "io/formats/xml.hpp"

namespace eagl::io {

// What a workbook's sheets share.
struct Book {
  std::string strings;
  std::vector<std::size_t> string_ends;
  std::vector<Clock> clocks;  // of each style
  bool uncalculated = false;  // its writer asks for the formulas to be worked out on opening
  double packed_size = 0;
};

// The filled cells of a sheet as text, and what was seen in them.
struct Sheet {
  // Stands for a number's decimal mark until the numbers stored as text have shown theirs.
  static constexpr char kMark = '\x01';

  struct Line {
    std::int64_t number = 0;  // from 1
    std::int64_t first = 0;   // the first and last filled columns, from 0
    std::int64_t last = 0;
    std::size_t end = 0;  // in `text`
  };
  std::string text;
  std::vector<Line> rows;
  std::int64_t first_column = INT64_MAX;
  std::int64_t last_column = 0;

  bool has_numbers = false;
  bool has_hidden = false;
  std::string no_value;  // the first cell whose formula was never worked out

  // Of the numbers that are stored as text.
  std::int64_t points = 0;
  std::int64_t commas = 0;
  std::string doubtful;

  // A Bytes::Pull of the rows, all padded to one width.
  std::size_t pull(char* out, std::size_t size);

  std::size_t next_row = 0;
  std::string pending;
};

// The tables that a sheet declares to end in a row of totals, by that row.
using TotalsRows = std::multimap<std::int64_t, CellRange>;

Sheet read_sheet(const Zip& zip, const std::string& part, const TotalsRows& totals,
                 const Book& book, const Opening& opening);

// Throws or notes what is in doubt, and gives all numbers one decimal mark, which it returns.
char settle(Sheet& sheet, const std::string& name, Opening& opening);

// The text of a string that may have several runs, without their phonetic guides.
class RichText {
 public:
  void open(std::string_view name) { phonetic_ = phonetic_ || name == "rPh"; }
  void close(std::string_view name, std::string_view text);
  std::string take();

 private:
  std::string text_;
  bool phonetic_ = false;
};

// Refuses before a growing buffer outgrows the memory.
class MemoryWatch {
 public:
  explicit MemoryWatch(const Opening& opening) : opening_(opening) {}
  void grown_to(std::size_t bytes);

 private:
  const Opening& opening_;
  std::size_t checked_ = 0;
};

bool is_true(std::string_view attribute);

// -1 unless it is a whole number below 2^31.
std::int64_t count_in(std::string_view attribute);

}  // namespace eagl::io
