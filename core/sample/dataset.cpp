#include "core/sample/dataset.hpp"

#include <limits>
#include <string_view>
#include <unordered_map>

#include "core/notes/message.hpp"

namespace eagl {

DataColumn text_column(std::string name, const std::vector<std::string>& cells, ColumnType type) {
  DataColumn column{.name = std::move(name), .type = type, .levels_by_appearance = true};
  column.owned.reserve(cells.size());
  std::unordered_map<std::string_view, double> places = {{"", NAN}};
  for (const std::string& cell : cells) {
    const auto [found, is_new] = places.try_emplace(cell, column.levels.size());
    if (is_new) {
      column.levels.push_back(cell);
    }
    column.owned.push_back(found->second);
  }
  return column;
}

std::vector<std::string> Dataset::names() const {
  std::vector<std::string> all;
  all.reserve(columns.size());
  for (const DataColumn& column : columns) {
    all.push_back(column.name);
  }
  return all;
}

std::vector<int> Dataset::number_columns() const {
  std::vector<int> places;
  for (int j = 0; j < width(); ++j) {
    if (columns[j].holds_numbers() && !columns[j].aside) {
      places.push_back(j);
    }
  }
  return places;
}

void refuse_likely_covariance(const Dataset& data, const Message& declaration) {
  constexpr double kPrintedRounding = 1e-3;  // of a correlation with three decimals
  const std::vector<int> places = data.number_columns();
  if (data.rows != std::ssize(places) || data.rows < 2) {
    return;
  }
  const auto entry = [&](Index i, Index j) { return data.at(i, places[j]); };
  for (Index j = 0; j < data.rows; ++j) {
    for (Index i = 0; i < j; ++i) {
      const double size = std::sqrt(std::abs(entry(i, i))) * std::sqrt(std::abs(entry(j, j)));
      if (std::abs(entry(i, j) - entry(j, i)) > kPrintedRounding * size) {
        return;
      }
    }
  }
  refuse_input("n", "the table is square and symmetric, like a covariance or correlation matrix; ",
               "if it is one, add ", declaration, ", and if it is rows of data, add ",
               Mention{"input", "data"});
}

double in_single_precision(double value) {
  return std::abs(value) < std::numeric_limits<float>::max() ? static_cast<float>(value) : value;
}

}  // namespace eagl
