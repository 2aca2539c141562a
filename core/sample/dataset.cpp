#include "core/sample/dataset.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <unordered_map>

#include "core/notes/message.hpp"
#include "core/notes/suggestion.hpp"

namespace eagl {
namespace {

// NaN for a word.
double number_of_code(const std::string& text) {
  double code = NAN;
  const char* end = text.data() + text.size();
  return std::from_chars(text.data(), end, code).ptr == end ? code : NAN;
}

// `name` is a pattern if `option` is columns.
void require_column(const Dataset& data, const std::string& name, std::string_view option) {
  std::vector<std::string> known = data.names;
  for (const auto& [label, cells] : data.labels) {
    known.push_back(label);
  }
  if (std::ranges::none_of(known, [&](const std::string& other) {
        return option == "columns" ? matches(name, other) : name == other;
      })) {
    refuse_input(option, Mention{std::string(option)}, ": there is ", no_such_column(name, known));
  }
}

}  // namespace

std::string group_column(const DataOptions& options) {
  return options.fold_by == "random" || options.fold_by == "blocks" ? "" : options.fold_by;
}

std::vector<int> choose_variables(const Dataset& data, const DataOptions& options) {
  for (const std::string& name : options.ignore) {
    require_column(data, name, "ignore");
  }
  for (const std::string& pattern : options.columns) {
    require_column(data, pattern, "columns");
  }

  const std::string groups = group_column(options);
  std::vector<int> chosen;
  for (int j = 0; j < data.columns(); ++j) {
    const std::string& name = data.names[j];
    const auto fits = [&](const std::string& pattern) { return matches(pattern, name); };
    if ((options.columns.empty() || std::ranges::any_of(options.columns, fits)) &&
        std::ranges::count(options.ignore, name) + std::ranges::count(options.adjust, name) == 0 &&
        (groups.empty() || name != groups)) {
      chosen.push_back(j);
    }
  }
  if (chosen.empty()) {
    refuse_input("", "the options leave no column of numbers to be a variable");
  }
  return chosen;
}

std::vector<std::string> absent_codes(const Dataset& data, const DataOptions& options) {
  std::vector<std::string> absent = options.na;
  std::erase_if(absent, [&](const std::string& code) {
    const auto holds = [&](const auto& column) {
      return std::ranges::count(column.second, code) > 0;
    };
    const double number = number_of_code(code);
    return std::isnan(number) || std::ranges::count(data.values, number) > 0 ||
           std::ranges::any_of(data.labels, holds);
  });
  return absent;
}

Vector numbers_of(const Dataset& data, Index column, const DataOptions& options) {
  std::vector<double> codes(options.na.size());
  std::ranges::transform(options.na, codes.begin(), number_of_code);

  Vector numbers(data.rows);
  for (Index row = 0; row < data.rows; ++row) {
    const double value = data.at(row, column);
    numbers[row] = std::ranges::count(codes, value) > 0 ? NAN : value;
    if (std::isinf(numbers[row])) {
      refuse_input("", "row ", row + 1, " of ", quote(data.names[column]),
                   " is infinite; correct it, or make it a missing value");
    }
  }
  return numbers;
}

std::vector<int> levels_of(const Dataset& data, const std::string& name, const DataOptions& options,
                           std::string_view option) {
  require_column(data, name, option);
  std::vector<std::string> cells;
  if (const auto text = data.labels.find(name); text != data.labels.end()) {
    cells = text->second;
  } else {
    const Index column = std::ranges::find(data.names, name) - data.names.begin();
    for (const double value : numbers_of(data, column, options)) {
      cells.push_back(std::isnan(value) ? "" : number_text(value + 0.0));
    }
  }

  std::unordered_map<std::string_view, int> codes;
  std::vector<int> levels(cells.size());
  std::ranges::transform(cells, levels.begin(), [&](const std::string& cell) {
    return cell.empty() || std::ranges::count(options.na, cell) > 0
               ? -1
               : codes.try_emplace(cell, codes.size()).first->second;
  });
  return levels;
}

}  // namespace eagl
