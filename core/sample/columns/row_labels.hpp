#pragma once

// Tells columns that label the rows, as identifiers and dates do, from measurements, where nothing
// declares which is which. The evidence is a column's name and its first cells, so that a file can
// be judged before the rest of it is read.

#include <cstdint>
#include <optional>
#include <string_view>

#include "core/sample/dataset.hpp"

namespace eagl {

// What the numbers of a row or column have in common.
struct NumberRun {
  std::int64_t size = 0;
  bool whole = true;     // all are whole numbers
  bool rising = true;    // all are numbers, each above the one before
  bool falling = true;   // or each below it
  bool calendar = true;  // all are months or days, such as 199001 or 19900131
  double first = 0;
  double last = 0;

  void add(std::optional<double> value);

  // 0, 1, 2, ... or 1, 2, 3, ...
  bool counts() const;

  // The same, for too long to be chance.
  bool counts_rows() const;
};

// The first cells of a column, but for those that are missing.
struct FirstCells {
  NumberRun numbers;
  std::int64_t words = 0;
  std::int64_t dates = 0;       // among the words
  std::int64_t quantities = 0;  // likewise: a number and its unit
  bool distinct_words = true;
};

// Whether a column of this name usually holds identifiers or dates, as "gene" and "Date" do.
bool names_rows(std::string_view name);

// Whether it usually holds dates.
bool names_dates(std::string_view name);

// ColumnType::identifier or ColumnType::date, if the column seems to be one.
std::optional<ColumnType> guess_label_type(std::string_view name, const FirstCells& cells);
std::optional<ColumnType> guess_label_type(const DataColumn& column, Index rows);

}  // namespace eagl
