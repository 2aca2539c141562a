#include "core/sample/columns/cells.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "core/sample/columns/words.hpp"

namespace eagl {

MissingCodes::MissingCodes(const std::vector<std::string>& na) : words_(na), numbers_(na.size()) {
  std::ranges::transform(na, numbers_.begin(), number_in);
}

bool MissingCodes::has(const std::string& word) const {
  return !words_.empty() && (std::ranges::count(words_, word) > 0 ||
                             std::ranges::count(numbers_, number_in(word)) > 0 ||
                             std::ranges::count(numbers_, number_beside_label(word)) > 0);
}

Vector MissingCodes::values_of(const DataColumn& column, Index rows) const {
  Vector values = Vector::NullaryExpr(rows, [&](Index row) { return column.at(row); });
  if (words_.empty()) {
    return values;
  }
  if (!column.levels.empty()) {
    std::vector<bool> is_code;
    is_code.reserve(column.levels.size());
    for (const std::string& level : column.levels) {
      is_code.push_back(has(level));
    }
    for (double& place : values) {
      place = std::isnan(place) || is_code[static_cast<std::size_t>(place)] ? NAN : place;
    }
    return values;
  }

  // In 32 bits a code such as -99.99 is another number than the one that the option gives.
  const bool single = std::all_of(values.begin(), values.end(), [](double value) {
    return std::isnan(value) || value == in_single_precision(value);
  });
  for (const double code : numbers_) {
    std::replace(values.begin(), values.end(), single ? in_single_precision(code) : code,
                 double{NAN});
  }
  for (const auto& [code, label] : column.value_labels) {
    if (std::ranges::count(words_, label) > 0) {
      std::replace(values.begin(), values.end(), code, double{NAN});
    }
  }
  return values;
}

std::vector<std::string> MissingCodes::absent_from(const Dataset& data) const {
  std::vector<std::string> absent = words_;
  std::erase_if(absent, [&](const std::string& word) {
    const MissingCodes code({word});
    const auto holds = [&](const DataColumn& column) {
      const Vector left = code.values_of(column, data.rows);
      for (Index row = 0; row < data.rows; ++row) {
        if (std::isnan(left[row]) && !std::isnan(column.at(row))) {
          return true;
        }
      }
      return false;
    };
    return std::isnan(number_in(word)) || std::ranges::any_of(data.columns, holds);
  });
  return absent;
}

std::vector<int> level_codes(const Vector& values) {
  std::unordered_map<double, int> codes;
  std::vector<int> levels(values.size());
  std::transform(values.begin(), values.end(), levels.begin(), [&](double value) {
    return std::isnan(value) ? -1 : codes.try_emplace(value, codes.size()).first->second;
  });
  return levels;
}

}  // namespace eagl
