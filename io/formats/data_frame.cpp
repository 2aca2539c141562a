#include "io/formats/data_frame.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/sample/columns/names.hpp"
#include "core/sample/roles.hpp"
#include "io/column_choice.hpp"
#include "io/formats/placement.hpp"
#include "io/formats/text_cells.hpp"
#include "io/labels.hpp"

namespace eagl::io {
namespace {

// Empty if it is missing.
std::string cell_text(const DataColumn& column, std::int64_t row) {
  const double value = column.at(row);
  if (std::isnan(value)) {
    return "";
  }
  if (column.type == ColumnType::boolean) {
    return value != 0 ? "TRUE" : "FALSE";
  }
  return column.levels.empty() ? number_text(value)
                               : column.levels[static_cast<std::size_t>(value)];
}

std::string label_or_text(const DataColumn& column, std::int64_t row) {
  const double value = column.at(row);
  return !std::isnan(value) && column.value_labels.contains(value) ? column.value_labels.at(value)
                                                                   : cell_text(column, row);
}

std::vector<std::string> cell_texts(const DataColumn& column, std::int64_t rows) {
  std::vector<std::string> cells(rows);
  for (std::int64_t row = 0; row < rows; ++row) {
    cells[row] = cell_text(column, row);
  }
  return cells;
}

std::vector<std::string> names_of_columns(const DataFrame& frame) {
  std::vector<std::string> names(frame.columns.size());
  std::ranges::transform(frame.columns, names.begin(), &DataColumn::name);
  return names;
}

bool has_any_name(const std::vector<std::string>& names) {
  return !std::ranges::all_of(names, &std::string::empty);
}

// The declared type, unless the column is empty or seems to label the rows.
ColumnType apparent_type(const DataColumn& column, std::int64_t rows, const ReadOptions& options) {
  using enum ColumnType;
  if (column.type == other || (column.type == number && options.square)) {
    return column.type;
  }
  if (std::ranges::all_of(column.owned, [](double value) { return std::isnan(value); })) {
    return empty;
  }
  const bool open = (column.type == number ? options.format.row_names != false
                                           : column.type == text || column.type == category) &&
                    !is_item(options.ordinal, column.name);
  return open ? guess_label_type(column, rows).value_or(column.type) : column.type;
}

bool labels_rows(ColumnType type) {
  return type == ColumnType::date || type == ColumnType::identifier ||
         type == ColumnType::row_names;
}

void settle_infinite(DataColumn& column, const Opening& opening) {
  const ReadOptions& options = opening.options;
  for (double& value : column.owned) {
    if (!std::isinf(value)) {
      continue;
    }
    const auto names_it = [&](const std::string& word) { return parse_number(word, {}) == value; };
    if (std::ranges::none_of(options.missing, names_it)) {
      opening.refuse(fmt::format(
          "row {} of {} is infinite; correct it, or make it a missing value{}",
          &value - column.owned.data() + 1, quote(column.name),
          advice(options.spelling, {{"na", value < 0 ? "-inf" : "inf"}}, "if it means missing")));
    }
    value = NAN;
  }
}

// Each column that is not a variable of numbers keeps its levels, for core to give it a role.
Data columns_of(DataFrame& frame, Opening& opening) {
  Data data{.source = opening.source, .rows = frame.rows, .row_labels = std::move(frame.row_names)};
  std::vector<std::string> names = names_of_columns(frame);
  data.named = has_any_name(names);
  make_distinct(names, data.notes);
  ColumnChoice choice(opening.options, names, data);
  data.values.reserve(frame.rows *
                      std::ranges::count_if(frame.columns, &DataColumn::holds_numbers));

  std::vector<std::string> coded;
  for (std::size_t j = 0; j < names.size(); ++j) {
    DataColumn column = std::move(frame.columns[j]);
    column.name = names[j];
    const ColumnType type = apparent_type(column, frame.rows, opening.options);
    const auto [claimed, cells] = choice.claim_column(j, names[j]);
    if (data.row_labels.empty() && labels_rows(type) &&
        (cells == nullptr || type == ColumnType::date)) {
      data.row_labels = cell_texts(column, frame.rows);
    }
    if (cells != nullptr) {
      *cells = cell_texts(column, frame.rows);
      data.typed[names[j]] = std::move(column);
      continue;
    }

    column.type = type;
    column.aside = claimed;
    if (claimed || !column.holds_numbers()) {
      data.others.push_back({data.columns(), std::move(column)});
      continue;
    }
    settle_infinite(column, opening);
    data.names.push_back(names[j]);
    data.values.insert(data.values.end(), column.owned.begin(), column.owned.end());
    if (!column.value_labels.empty()) {
      opening.declared[names[j]].value_labels = std::move(column.value_labels);
      coded.push_back(names[j]);
    }
  }
  choice.require_all(names);

  if (!coded.empty()) {
    data.notes.push_back("used the numeric codes, and not the value labels, of " +
                         list_names(coded));
  }
  if (!data.named) {
    data.notes.push_back(fmt::format("the variables have no names, and are called {} to {}",
                                     names.front(), names.back()));
  }
  return data;
}

// Where the rows are variables too, the columns of numbers are an array. Without row names, the
// first other column names its rows.
Data array_of(DataFrame& frame, Opening& opening) {
  Array array{.rows = frame.rows, .row_names = std::move(frame.row_names)};
  std::vector<DataColumn*> numeric;
  std::map<ColumnType, std::vector<std::string>> left_out;
  for (DataColumn& column : frame.columns) {
    const ColumnType type = apparent_type(column, frame.rows, opening.options);
    if (type == ColumnType::number || type == ColumnType::boolean) {
      numeric.push_back(&column);
      array.column_names.push_back(column.name);
      continue;
    }
    const bool ignored = std::erase(opening.options.ignore, column.name) > 0;
    if (array.row_names.empty() && (labels_rows(type) || !column.levels.empty())) {
      array.row_names = cell_texts(column, frame.rows);
    } else if (!ignored) {
      left_out[type].push_back(column.name);
    }
  }
  if (numeric.empty()) {
    opening.refuse("the table has no column of numbers");
  }
  for (const auto& [type, names] : left_out) {
    opening.notes.push_back(left_out_text(type, names));
  }
  array.columns = std::ssize(numeric);
  array.column_names.resize(has_any_name(array.column_names) ? numeric.size() : 0);

  Placement placement(std::move(array), opening);
  placement.fill(false, [&, next = numeric.begin()](std::span<double> block) mutable {
    for (auto out = block.begin(); out != block.end(); ++next) {
      out = std::ranges::copy(std::exchange((*next)->owned, {}), out).out;
    }
  });
  return placement.finish();
}

}  // namespace

Data data_of(DataFrame frame, Opening& opening) {
  opening.refuse_layout_options("a data frame");
  std::optional<bool>& row_names = opening.options.format.row_names;
  if (row_names == true) {
    row_names.reset();
    if (frame.row_names.empty()) {
      frame.columns.front().type = ColumnType::row_names;
    }
  }
  const bool is_array = opening.options.transpose || opening.options.square;
  return is_array ? array_of(frame, opening) : columns_of(frame, opening);
}

Bytes::Pull frame_as_text(DataFrame frame, Opening& opening) {
  if (!frame.row_names.empty()) {
    frame.columns.insert(frame.columns.begin(), text_column("", frame.row_names));
  }
  declare_text_cells(opening.options.format, '.');

  constexpr std::int64_t kHeader = -1;
  return [frame = std::move(frame), row = kHeader, line = std::string()](char* out,
                                                                         std::size_t size) mutable {
    if (line.empty() && row < frame.rows) {
      for (const DataColumn& column : frame.columns) {
        append_text_cell(line, row == kHeader ? column.name : label_or_text(column, row), true);
        line += &column == &frame.columns.back() ? '\n' : '\t';
      }
      ++row;
    }
    const std::size_t count = line.copy(out, size);
    line.erase(0, count);
    return count;
  };
}

}  // namespace eagl::io
