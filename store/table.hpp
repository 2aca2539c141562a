#pragma once

#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace eagl::store {

using Integers = std::vector<std::int64_t>;
using Doubles = std::vector<double>;
using Strings = std::vector<std::string>;

// Named columns of equal length.
using Column = std::variant<Integers, Doubles, Strings>;
using Table = std::vector<std::pair<std::string, Column>>;

// Tables by their path in a file, without the leading slash.
using Tables = std::map<std::string, Table>;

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

}  // namespace eagl::store
