#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "core/sample/columns/names.hpp"
#include "io/labels.hpp"
#include "io/reader.hpp"

namespace eagl::io {
namespace {

using Places = std::vector<std::int64_t>;

// "Mood" for "1. Mood", "(1) Mood" or "1 Mood", if it is in row 1.
std::string without_numbering(const std::string& label, std::int64_t row) {
  for (const char* pattern : {"{}. ", "{}) ", "({}) ", "{} "}) {
    if (const std::string number = fmt::format(fmt::runtime(pattern), row);
        label.starts_with(number)) {
      return std::string(trim(std::string_view(label).substr(number.size())));
    }
  }
  return label;
}

// The row of each column's variable: by name where both sides have the same names, else in order.
Places match_rows(Data& data) {
  const std::int64_t p = data.columns();
  NumberRun first_row;
  for (std::int64_t j = 0; j < p; ++j) {
    first_row.add(data.at(0, j));
  }
  const bool numbered = !data.named && data.rows == p + 1 && first_row.counts();
  if (data.rows != p && !numbered) {
    throw std::invalid_argument(
        fmt::format("{} has {} rows and {} columns of numbers, but the matrix must be square",
                    data.source, data.rows, p));
  }

  Places in_order(p);
  std::iota(in_order.begin(), in_order.end(), numbered ? 1 : 0);
  if (!data.named && std::ssize(data.row_labels) == p) {
    data.names = data.row_labels;
    data.named = true;
    make_distinct(data.names, data.notes);
  }

  // A paper numbers the columns of a matrix, and names the variables only at the left.
  const bool has_legend = !data.row_labels.empty() && data.names.back() == std::to_string(p) &&
                          without_numbering(data.row_labels.back(), p) != data.row_labels.back();
  if (has_legend || (numbered && !data.row_labels.empty())) {
    for (std::int64_t j = 0; j < p; ++j) {
      data.names[j] = without_numbering(data.row_labels[in_order[j]], j + 1);
    }
    data.named = true;
    make_distinct(data.names, data.notes);
    return in_order;
  }

  std::unordered_map<std::string, std::int64_t> rows;
  for (std::int64_t i = 0; i < std::ssize(data.row_labels); ++i) {
    rows.emplace(data.row_labels[i], i);
  }
  Places by_name;
  for (const std::string& name : data.names) {
    const auto row = rows.find(name);
    if (row == rows.end()) {
      return in_order;
    }
    by_name.push_back(row->second);
  }
  return by_name;
}

void keep_variables(Data& data, const Places& rows, const std::vector<std::string>& ignore) {
  for (const std::string& name : ignore) {
    if (std::ranges::count(data.names, name) == 0) {
      refuse_unknown_column(data.source, name, data.names);
    }
  }
  Places kept;
  std::vector<std::string> names;
  for (std::int64_t j = 0; j < data.columns(); ++j) {
    if (std::ranges::count(ignore, data.names[j]) == 0) {
      kept.push_back(j);
      names.push_back(data.names[j]);
    }
  }
  if (kept.empty()) {
    throw std::invalid_argument(
        fmt::format("{}: every variable is ignored; leave at least one", data.source));
  }

  // In place: a column is written no later in the array than where it was read.
  std::vector<double> column(kept.size());
  auto out = data.values.begin();
  for (const std::int64_t j : kept) {
    std::ranges::transform(kept, column.begin(), [&](auto i) { return data.at(rows[i], j); });
    out = std::ranges::copy(column, out).out;
  }
  data.values.erase(out, data.values.end());
  data.rows = std::ssize(kept);
  data.names = std::move(names);
  data.row_labels.clear();
}

void symmetrize(Data& data, bool any_diagonal) {
  constexpr double kRounding = 1e-5;
  const std::int64_t p = data.rows;
  for (std::int64_t j = 0; j < p; ++j) {
    for (std::int64_t i = j; i >= 0; --i) {
      double& upper = data.values[j * p + i];
      double& lower = data.values[i * p + j];
      upper = std::isnan(upper) ? lower : upper;
      lower = std::isnan(lower) ? upper : lower;
      if (upper == lower || (i == j && any_diagonal)) {
        continue;
      }

      const std::string pair = quote(data.names[i]) + " and " + quote(data.names[j]);
      if (std::isnan(upper)) {
        throw std::invalid_argument(fmt::format(
            "{}: the entry for {} is missing; a matrix needs them all", data.source, pair));
      }
      const double diagonal =
          std::sqrt(std::abs(data.at(i, i))) * std::sqrt(std::abs(data.at(j, j)));
      const double size = std::max(std::abs(upper), std::isfinite(diagonal) ? diagonal : 0);
      if (!std::isfinite(upper - lower) || std::abs(upper - lower) > kRounding * size) {
        throw std::invalid_argument(
            fmt::format("{} is not symmetric: for {} it has {} above the diagonal and {} below",
                        data.source, pair, upper, lower));
      }
      upper = lower = std::midpoint(upper, lower);
    }
  }
}

}  // namespace

Data read_symmetric(const std::string& path, const ReadOptions& options) {
  ReadOptions whole = options;
  whole.square = true;
  whole.transpose = false;
  whole.ignore.clear();
  whole.columns.clear();
  whole.text.clear();
  whole.factors.clear();

  Data data = read_data(path, whole);
  const Places rows = match_rows(data);
  keep_variables(data, rows, rejoined(options.ignore, data.names));
  symmetrize(data, options.any_diagonal);
  data.others.clear();
  data.unused_columns = options.columns;
  return data;
}

}  // namespace eagl::io
