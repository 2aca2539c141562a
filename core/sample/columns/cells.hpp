#pragma once

// A described column's cells, less those that the option `na` declares missing. A code in `na`
// matches a number, a level or a value label. It never matches the rank of a level.

#include <string>
#include <vector>

#include "core/sample/dataset.hpp"

namespace eagl {

class MissingCodes {
 public:
  explicit MissingCodes(const std::vector<std::string>& na);

  // Whether this level or label is one of the codes, as text or by the number in it.
  bool has(const std::string& word) const;

  // The column's values, with NaN for the codes.
  Vector values_of(const DataColumn& column, Index rows) const;

  // The codes that are numbers, and that no cell holds.
  std::vector<std::string> absent_from(const Dataset& data) const;

 private:
  std::vector<std::string> words_;
  std::vector<double> numbers_;  // of each; NaN for a word
};

// The values as codes from 0 in the order of appearance, and -1 for NaN.
std::vector<int> level_codes(const Vector& values);

}  // namespace eagl
