#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/header.hpp"
#include "io/reader.hpp"

namespace eagl::io {

int TextTable::find(const std::string& name) const {
  const auto found = std::ranges::find(header, lower_case(name), lower_case);
  return found == header.end() ? -1 : static_cast<int>(found - header.begin());
}

double TextTable::number(std::size_t row, std::size_t column) const {
  const std::string& cell = rows[row][column];
  if (const auto value = parse_number(cell, {decimal})) {
    return *value;
  }
  if (is_missing(cell)) {
    return NAN;
  }
  throw std::invalid_argument(fmt::format("{}, line {}, column {} ({}): {} is not a number", source,
                                          lines[row], column + 1, quote(header[column]),
                                          quote(cell)));
}

TextTable read_text_table(const std::string& path, const Format& format) {
  Rows rows(path, format, {});
  TextTable table;
  table.source = rows.source();
  table.decimal = detect_notation(rows, format.decimal, false).decimal;

  // A title fills at most half as many cells as the table's rows do.
  std::deque<Row>& head = rows.head();
  const std::size_t typical = head[head.size() / 2].filled_size();
  while (!format.skip && head.size() > 1 &&
         (head[0].comment || 2 * head[0].filled_size() <= typical)) {
    head.pop_front();
  }

  const bool has_header = format.header.value_or(true);
  for (std::size_t j = 0; j < head[0].filled_size(); ++j) {
    table.header.push_back(has_header ? to_label(head[0][j]) : fmt::format("V{}", j + 1));
  }
  if (has_header) {
    head.pop_front();
  }

  for (Row row; rows.next(row);) {
    if (row.comment) {
      continue;
    }
    check_width(rows, row, table.header.size(), false);
    std::vector<std::string>& cells = table.rows.emplace_back();
    for (std::size_t j = 0; j < table.header.size(); ++j) {
      cells.push_back(to_label(row[j]));
    }
    table.lines.push_back(row.line);
  }
  return table;
}

}  // namespace eagl::io
