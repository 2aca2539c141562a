#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "eagl/table.hpp"

namespace eagl {

using Integers = std::vector<std::int64_t>;
using Doubles = std::vector<double>;
using Strings = std::vector<std::string>;

inline std::int64_t length(const Column& column) {
  return std::visit([](const auto& values) { return std::ssize(values); }, column);
}

inline std::int64_t row_count(const Table& table) {
  return table.empty() ? 0 : length(table.front().second);
}

// The column of that name and type, which the table must have.
template <typename Values>
const Values& values_of(const Table& table, std::string_view name) {
  for (const auto& [candidate, column] : table) {
    if (candidate == name) {
      return std::get<Values>(column);
    }
  }
  throw std::out_of_range("a table lacks its column " + std::string(name));
}

// The column of that name, which is added if it is missing. T is std::int64_t, double or
// std::string. The reference lasts until the next column is added.
template <typename T>
std::vector<T>& column(Table& table, std::string_view name) {
  for (auto& [existing, values] : table) {
    if (existing == name) {
      return std::get<std::vector<T>>(values);
    }
  }
  return std::get<std::vector<T>>(table.emplace_back(name, std::vector<T>()).second);
}

template <typename T>
void append(Table& table, std::string_view name, const T& value) {
  if constexpr (std::is_integral_v<T>) {
    column<std::int64_t>(table, name).push_back(value);
  } else if constexpr (std::is_floating_point_v<T>) {
    column<double>(table, name).push_back(value);
  } else {
    column<std::string>(table, name).emplace_back(value);
  }
}

}  // namespace eagl
