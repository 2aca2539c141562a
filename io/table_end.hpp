#pragma once

#include <cstdint>
#include <vector>

#include "io/reader.hpp"
#include "io/row_stream.hpp"
#include "io/scale_points.hpp"

namespace eagl::io {

// Follows a file's rows to find where one table ends. It learns the table's shape from the first
// rows with numbers, and looks ahead only at a row that breaks that shape. A row that may be a
// faulty observation never ends a table, so that the reader can refuse it.
class TableEnd {
 public:
  enum class Verdict {
    inside,
    past,      // a footer, or the title or header of another table
    doubtful,  // not a row of this table, though what follows may be
  };

  TableEnd(RowStream& stream, const ReadOptions& options, const ScalePoints& points)
      : stream_(stream), options_(options), points_(points) {}

  // Call with each row as it is taken from the stream.
  Verdict judge(const Row& row);

  // Whether the rows so far hold a table, and not just text with a number or two.
  bool found_table() const;

  // Where its numbers start, or 0.
  std::int64_t first_line() const { return block_.first_line; }

 private:
  // Rows with numbers that belong together.
  struct Block {
    std::int64_t first_line = 0;
    std::int64_t rows = 0;
    std::int64_t usual_gap = 0;
    std::size_t width = 0;
    std::vector<int> numeric;  // by column: how many more numbers it has than words
    std::size_t probe = 0;     // one that is numeric
    std::size_t numbers = 0;   // the most in a row
    bool steady = false;       // two rows in a row had one width
    Row header;                // empty if there is none
  };

  struct Counts {
    std::size_t numbers = 0;
    std::size_t words = 0;    // in the numeric columns
    std::size_t missing = 0;  // spelt out, in the numeric columns
  };

  Counts count(const Row& row) const;
  void learn(const Row& row);
  void wait_for_numbers(const Row& row);
  bool is_plainly_data(const Row& row) const;
  bool is_expected(const Row& row) const;
  bool is_cut_short(const Row& row) const;
  bool begins_scattered_notes(const Row& row);
  bool was_preamble(const Row& row);
  Verdict look_ahead(const Row& row, bool set_off);

  RowStream& stream_;
  const ReadOptions& options_;
  const ScalePoints& points_;
  Block block_;
  std::vector<Row> above_;          // the last rows of text, while there is no block
  std::int64_t settled_line_ = 0;   // rows above it that fit are known to be inside
  std::int64_t searched_line_ = 0;  // no scattered notes begin above it
};

}  // namespace eagl::io
