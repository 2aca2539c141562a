#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/linalg/matrix.hpp"
#include "core/options/options.hpp"

namespace eagl {

// Data as the user gave them: rows with NaN where a value is missing, or a covariance matrix.
struct Dataset {
  std::span<const double> values;  // not owned
  Index rows = 0;
  bool row_major = false;
  std::vector<std::string> names;  // one for each column of `values`
  std::int64_t covariance_n = 0;   // the rows behind a covariance matrix; 0 for rows

  // Columns of text by name, with "" where a value is missing.
  std::map<std::string, std::vector<std::string>> labels;
  std::string class_column;  // of those, the one with each row's class; or empty
  std::string identifier;    // and one that may show repeated measures; or empty

  Index columns() const { return std::ssize(names); }
  double at(Index row, Index column) const {
    return values[row_major ? row * columns() + column : column * rows + row];
  }
};

// The column that fold_by names, or "" if it names none.
std::string group_column(const DataOptions& options);

// The places of the columns that the options leave as variables.
std::vector<int> choose_variables(const Dataset& data, const DataOptions& options);

// The numbers in the option `na` that no cell holds.
std::vector<std::string> absent_codes(const Dataset& data, const DataOptions& options);

// A column of numbers, with NaN for what the options declare missing.
Vector numbers_of(const Dataset& data, Index column, const DataOptions& options);

// A column of text or numbers as codes from 0 in order of appearance, and -1 where it is missing.
// `option` is the one that names it.
std::vector<int> levels_of(const Dataset& data, const std::string& name, const DataOptions& options,
                           std::string_view option);

}  // namespace eagl
