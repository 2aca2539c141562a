#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/formats/open_file.hpp"
#include "io/header.hpp"
#include "io/reader.hpp"

namespace eagl::io {
namespace {

// Words right above a row with numbers. Rows that are mostly text could pass for a header too.
bool plainly_heads(const Row& top, const Row& below) {
  const auto has_number = [](const Row& row) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      if (is_number(row[j])) {
        return true;
      }
    }
    return false;
  };
  return !top.comment && top.size() == below.size() && !has_number(top) && has_number(below);
}

TextTable read_cells(Bytes& bytes, const ReadOptions& options) {
  const Format& format = options.format;
  Rows rows(bytes, options);
  TextTable table{.source = rows.source(), .notation = detect_notation(rows)};

  // A table may have no numbers to find its header by. A title fills at most half as many cells as
  // its rows do.
  std::deque<Row>& head = rows.head();
  const std::size_t typical = head[head.size() / 2].filled_size();
  const std::int64_t top_line = head[0].line;
  while (!format.skip && head.size() > 1 && 2 * head[0].filled_size() <= typical) {
    head.pop_front();
  }
  if (head[0].line > top_line) {
    table.notes.push_back(fmt::format("skipped the text above the table, from line {}", top_line));
  }

  if (format.header != false && head.size() > 1 && plainly_heads(head[0], head[1])) {
    for (std::size_t j = 0; j < head[0].filled_size(); ++j) {
      table.header.push_back(to_label(head[0][j]));
    }
    head.pop_front();
  } else {
    table.header = take_header(rows, table.notation, table.notes).names;
  }
  for (std::size_t j = 0; j < table.header.size(); ++j) {
    table.header[j] = table.header[j].empty() ? fmt::format("V{}", j + 1) : table.header[j];
  }

  for (Row row; rows.next(row);) {
    if (row.comment) {
      continue;
    }
    rows.check_width(row, table.header.size(), false);
    std::vector<std::string>& cells = table.rows.emplace_back();
    for (std::size_t j = 0; j < table.header.size(); ++j) {
      cells.push_back(to_label(row[j]));
    }
    table.lines.push_back(row.line);
  }
  rows.finish(table.notes, table.notes);
  return table;
}

}  // namespace

int TextTable::find(const std::string& name) const {
  const auto found = std::ranges::find(header, lower_case(name), lower_case);
  return found == header.end() ? -1 : static_cast<int>(found - header.begin());
}

double TextTable::number(std::size_t row, std::size_t column) const {
  const std::string& cell = rows[row][column];
  if (const auto value = parse_number(cell, notation)) {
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
  OpenFile file(path, {.format = format}, OpenFile::Wanted::labels);
  TextTable table = file.read_text(read_cells);
  file.add_notes(table.notes);
  return table;
}

}  // namespace eagl::io
