#pragma once

#include <algorithm>
#include <cstdint>
#include <iterator>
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
    if (candidate == name && std::holds_alternative<Values>(column)) {
      return std::get<Values>(column);
    }
  }
  throw std::invalid_argument("a table lacks its column " + std::string(name));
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

// Adds a column with a value for each of the rows.
template <typename Row, typename Field>
void add_column(Table& table, std::string_view name, const std::vector<Row>& rows, Field field) {
  using Value = std::decay_t<std::invoke_result_t<Field, const Row&>>;
  auto& values =
      column<std::conditional_t<std::is_integral_v<Value>, std::int64_t, Value>>(table, name);
  values.resize(rows.size());
  std::ranges::transform(rows, values.begin(), field);
}

// Appends each column of `rows` to that of its name.
inline void append_rows(Table& table, Table rows) {  // NOLINT: its values are moved
  for (auto& [name, held] : rows) {
    std::visit(
        [&, &label = name]<class Value>(std::vector<Value>& values) {
          std::vector<Value>& all = column<Value>(table, label);
          if (all.empty()) {
            all = std::move(values);
          } else {
            std::ranges::move(values, std::back_inserter(all));
          }
        },
        held);
  }
}

}  // namespace eagl
