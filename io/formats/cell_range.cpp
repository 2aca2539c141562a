// Cells are merged to say that rows share a value, but also only for the look of a sheet. So a
// value is copied down only into rows that have a cell of their own, lest a tall row count twice.
// It is copied across only if it is a number, and only into columns that have a cell of their own
// higher up, lest a title or a wide column become several.
#include "io/formats/cell_range.hpp"

#ifdef EAGL_HAS_EXPAT

#include <algorithm>
#include <tuple>

#include "io/formats/sheet.hpp"

namespace eagl::io {
namespace {

struct MergedColumn {
  std::string_view cell;  // in the row at hand
  bool used = false;      // by a row above
  std::string_view merged;
  std::int64_t merged_to = 0;  // the last row that has that value
};

bool is_stored_number(std::string_view cell) {
  return std::ranges::all_of(cell, [](char c) {
    return (c >= '0' && c <= '9') || c == Sheet::kMark || c == '-' || c == '+' || c == 'e';
  });
}

}  // namespace

std::int64_t column_in(std::string_view reference) {
  std::int64_t count = 0;
  for (const char c : reference.substr(0, 5)) {
    count = c >= 'A' && c <= 'Z' ? 26 * count + c - 'A' + 1 : count;
  }
  return count - 1;
}

std::optional<CellRange> range_in(std::string_view reference) {
  const auto row_in = [](std::string_view cell) {
    return count_in(cell.substr(cell.find_last_not_of("0123456789") + 1));
  };
  const std::string_view first = reference.substr(0, reference.find(':'));
  const std::string_view last = reference.substr(reference.find(':') + 1);
  const CellRange range{row_in(first), column_in(first), row_in(last), column_in(last)};
  const bool valid =
      range.top > 0 && range.left >= 0 && range.top <= range.bottom && range.left <= range.right;
  return valid ? std::optional(range) : std::nullopt;
}

void fill_merged_cells(Sheet& sheet, std::vector<CellRange> merges, const Book& book,
                       const Opening& opening) {
  std::ranges::sort(merges, {}, [](const CellRange& m) { return std::tuple(m.top, m.left); });
  auto merge = merges.begin();
  std::vector<MergedColumn> columns(sheet.last_column + 1);
  MemoryWatch watch(opening);
  std::string text;
  std::size_t start = 0;
  for (Sheet::Line& row : sheet.rows) {
    std::string_view rest = std::string_view(sheet.text).substr(start, row.end - start);
    for (std::int64_t j = row.first; j <= row.last; ++j) {
      columns[j].cell = rest.substr(0, rest.find('\t'));
      rest.remove_prefix(std::min(columns[j].cell.size() + 1, rest.size()));
    }

    // A merge that overlaps the one before it is passed over.
    for (std::int64_t next = row.first; merge != merges.end() && merge->top <= row.number;
         ++merge) {
      if (merge->top < row.number || merge->left < next || merge->left > row.last) {
        continue;
      }
      const std::string_view value = columns[merge->left].cell;
      const bool across = is_stored_number(value);
      next = std::min(merge->right, sheet.last_column) + 1;
      for (std::int64_t j = merge->left; j < next; ++j) {
        if (j == merge->left || (across && columns[j].used)) {
          columns[j].merged = value;
          columns[j].merged_to = merge->bottom;
        }
      }
    }

    for (std::int64_t j = sheet.first_column; j <= sheet.last_column; ++j) {
      MergedColumn& column = columns[j];
      column.used = column.used || !column.cell.empty();
      text += column.cell.empty() && row.number <= column.merged_to ? column.merged : column.cell;
      text.append(j < sheet.last_column ? 1 : 0, '\t');
      column.cell = {};
      opening.check_expansion("workbook", static_cast<double>(text.size()), book.packed_size);
      watch.grown_to(text.size());
    }
    start = row.end;
    row = {row.number, sheet.first_column, sheet.last_column, text.size()};
  }
  sheet.text = std::move(text);
}

}  // namespace eagl::io

#endif
