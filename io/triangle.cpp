#include "io/triangle.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/host.hpp"
#include "io/labels.hpp"

namespace eagl::io {
namespace {

bool is_entry(std::string_view cell) {
  return is_number(cell) || is_missing(cell);
}

// The rows above the last one that each have one entry fewer than the next, or one more.
std::size_t first_step(const std::deque<Row>& head, bool lower, bool labelled) {
  std::size_t first = head.size() - 1;
  while (first > 0) {
    const Row& above = head[first - 1];
    const std::size_t cells = above.filled_size();
    // Without a diagonal the top row is a bare name, which the header tells from a title.
    const bool belongs = cells > (labelled ? 1 : 0)
                             ? is_entry(above[cells - 1])
                             : above.size() > 1 || (first > 1 && head[first - 2].has(above[0]));
    if (above.comment || (lower ? cells + 1 : cells - 1) != head[first].filled_size() || !belongs) {
      break;
    }
    --first;
  }
  return first;
}

double read_entry(const Rows& rows, const Row& row, std::size_t column, Notation notation) {
  const std::optional<double> value = parse_number(row[column], notation);
  if (value ? std::isinf(*value) && !rows.options().allow_infinite : !is_missing(row[column])) {
    rows.refuse(row.line, fmt::format("{}, in column {}, is not a finite number",
                                      quote(row[column]), column + 1));
  }
  return value.value_or(NAN);
}

// The names in the row above the triangle, or none if that is a title. There is one more than there
// are rows if the diagonal is left out.
std::vector<std::string> names_above(const Rows& rows, const Row& above, std::size_t count,
                                     const std::vector<std::string>& labels) {
  const std::size_t cells = above.filled_size();
  const bool starts_alike = !labels.empty() && above[0] == labels[0];
  if (cells > count + (starts_alike ? 0 : 1)) {
    rows.refuse(above.line,
                fmt::format("{} names, but the triangle below has {} rows{}", cells, count,
                            advice(rows.options().spelling, {{"header", "no"}},
                                   "if this line is a title")));
  }

  const bool corner = above[0].empty() || (!labels.empty() && cells > count);
  std::vector<std::string> names;
  for (std::size_t j = corner ? 1 : 0; j < cells; ++j) {
    names.push_back(to_label(above[j]));
  }
  if (names.size() < count) {
    return {};
  }
  if (labels.size() > 1 && std::equal(names.begin() + 1, names.end(), labels.begin()) &&
      names[0] != labels[0]) {
    names.push_back(labels.back());  // as R prints a dist
  }
  return names;
}

}  // namespace

std::optional<Triangle> find_triangle(const std::deque<Row>& head) {
  for (const bool lower : {true, false}) {
    const bool named = !is_entry(head.back()[0]);
    const std::size_t first = first_step(head, lower, named);
    const std::size_t steps = head.size() - first;
    const std::size_t cells = head[first].filled_size();
    const bool labelled = named || (lower && cells == 2 && head.back().filled_size() == steps + 1 &&
                                    head[first][0] == "1" && head[first + (steps > 1)][0] == "2");

    // Two rows of an upper triangle could be a square that was cut short.
    const bool from_the_tip = lower ? cells <= (labelled ? 2 : 1) && steps >= 2 : steps >= 3;
    if (from_the_tip && head[first].size() != head.back().size()) {
      return Triangle{.first = first, .lower = lower, .labelled = labelled};
    }
  }
  return std::nullopt;
}

Data read_triangle(Rows& rows, const Triangle& triangle) {
  Data data{.source = rows.source(), .notation = detect_notation(rows)};
  std::deque<Row>& head = rows.head();
  const std::int64_t top_line = head[0].line;
  const Row above = triangle.first > 0 ? head[triangle.first - 1] : Row();
  const bool has_header = triangle.first > 0 && rows.options().format.header.value_or(
                                                    head[triangle.first].gap <= head.back().gap ||
                                                    rows.separator() != ' ');
  head.erase(head.begin(), head.begin() + static_cast<std::ptrdiff_t>(triangle.first));

  const std::size_t labels = triangle.labelled ? 1 : 0;
  const std::size_t tip = head[0].filled_size() - labels;
  const double memory = host::available_memory();
  std::vector<std::vector<double>> entries;
  for (Row row; rows.next(row);) {
    if (row.comment) {
      continue;
    }
    if (!triangle.lower && entries.size() == tip) {
      rows.refuse(row.line,
                  "this row comes after the last row of the triangular matrix; delete the line");
    }
    const std::size_t length = triangle.lower ? tip + entries.size() : tip - entries.size();
    if (row.filled_size() != length + labels) {
      rows.refuse(row.line, fmt::format("{} cells where this row of the triangle needs {}",
                                        row.filled_size(), length + labels));
    }
    if (const auto side = static_cast<double>(length); 12 * side * side > memory) {
      rows.refuse(row.line, fmt::format("the matrix needs more than the {} of memory available",
                                        format_bytes(memory)));
    }
    std::vector<double>& values = entries.emplace_back(length);
    for (std::size_t j = 0; j < length; ++j) {
      values[j] = read_entry(rows, row, labels + j, data.notation);
    }
    data.row_labels.insert(data.row_labels.end(), labels, to_label(row[0]));
  }
  if (!triangle.lower && entries.size() < tip) {
    throw std::invalid_argument(fmt::format("{} has {} rows of a triangular matrix that needs {}",
                                            data.source, entries.size(), tip));
  }

  if (has_header) {
    data.names = names_above(rows, above, entries.size(), data.row_labels);
  }
  data.named = !data.names.empty();
  if (triangle.first > (data.named ? 1 : 0)) {
    data.notes.push_back(fmt::format("skipped the text above the matrix, from line {}", top_line));
  }

  const std::size_t p = std::max(entries.size(), data.names.size());
  const std::size_t offset = p - entries.size();
  data.names.resize(p);
  make_distinct(data.names, data.notes);
  data.row_labels.resize(offset == 0 ? data.row_labels.size() : 0);
  data.rows = static_cast<std::int64_t>(p);
  data.values.assign(p * p, NAN);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const std::size_t row = triangle.lower ? i + offset : i;
    const std::size_t start = triangle.lower ? 0 : p - entries[i].size();
    for (std::size_t j = 0; j < entries[i].size(); ++j) {
      data.values[(start + j) * p + row] = entries[i][j];
    }
  }
  rows.finish(data.notes, data.warnings);
  return data;
}

}  // namespace eagl::io
