// A caller's arrays as described columns.
#include <cmath>

#include "bindings/cpp/interface.hpp"
#include "core/fit/arguments.hpp"

namespace eagl {
namespace {

// Correlations that were computed in single precision are symmetric only to its rounding.
void take_as_covariance(Dataset& data, std::int64_t n) {
  constexpr double kDoubleRounding = 1e-8;
  constexpr double kSingleRounding = 1e-6;
  data.covariance_n = n;
  if (n < 2) {
    refuse_input("", "n is ", n, ", but a covariance matrix comes from at least 2 rows");
  }

  const std::vector<int> places = data.number_columns();
  const auto entry = [&](Index i, Index j) { return data.at(i, places[j]); };
  for (Index j = 0; j < data.rows; ++j) {
    for (Index i = 0; i <= j; ++i) {
      const double size = std::sqrt(std::abs(entry(i, i))) * std::sqrt(std::abs(entry(j, j)));
      const double gap = std::abs(entry(i, j) - entry(j, i));
      if (!(gap <= kDoubleRounding * size) &&
          !(gap <= kSingleRounding * size && entry(i, j) == in_single_precision(entry(i, j)) &&
            entry(j, i) == in_single_precision(entry(j, i)))) {
        refuse_input("", "the covariance matrix must be finite and symmetric, but has ",
                     entry(i, j), " and ", entry(j, i), " for ",
                     quote(data.columns[places[i]].name), " and ",
                     quote(data.columns[places[j]].name));
      }
    }
  }
}

}  // namespace

Dataset dataset_of(std::span<const double> values, std::int64_t rows, std::int64_t columns,
                   bool row_major, std::vector<std::string> names) {
  const std::int64_t count = std::ssize(values);
  if (rows < 1 || columns < 1 || count % columns != 0 || count / columns != rows) {
    refuse_input("", "there are ", count, " values, which do not fill ", rows, " rows of ",
                 columns);
  }
  if (!names.empty() && std::ssize(names) != columns) {
    refuse_input("", "there are ", names.size(), " names for ", columns, " columns");
  }

  Dataset data{.rows = rows};
  data.columns.reserve(columns);
  for (std::int64_t j = 0; j < columns; ++j) {
    data.columns.push_back(
        {.name = names.empty() ? 'V' + std::to_string(j + 1) : std::move(names[j]),
         .values = &values[row_major ? j : j * rows],
         .stride = row_major ? columns : 1});
  }
  return data;
}

Dataset covariance_dataset(std::span<const double> values, std::int64_t p, std::int64_t n,
                           std::vector<std::string> names) {
  Dataset data = dataset_of(values, p, p, false, std::move(names));
  take_as_covariance(data, n);
  return data;
}

Dataset dataset_of(const Rows& rows) {
  Dataset data =
      dataset_of(rows.values, rows.n, rows.p, rows.order == Order::row_major, rows.names);
  for (const auto& [name, cells] : rows.labels) {
    if (std::ssize(cells) != rows.n) {
      refuse_input("", quote(name), " has ", cells.size(), " labels for ", rows.n, " rows");
    }
    data.columns.emplace_back(text_column(name, cells, ColumnType::category)).aside = true;
  }
  return data;
}

Dataset dataset_of(const Covariance& covariance) {
  return covariance_dataset(covariance.values, covariance.p, covariance.n, covariance.names);
}

void settle_input(Dataset& data, std::string_view input, std::optional<std::int64_t> n) {
  if (!input.empty() && input != "data" && input != "covariance") {
    refuse_input("input", Mention{"input"}, " is ", quote(input),
                 ", but must be data or covariance");
  }
  if (data.rows < 1 || data.columns.empty()) {
    refuse_input("", "the table has ", data.rows, " rows and ", data.width(), " columns");
  }

  if (n) {
    const Index variables = std::ssize(data.number_columns());
    if (input == "data" || data.rows != variables) {
      refuse_input("n", "n applies only to a covariance matrix, and these data are ", data.rows,
                   " rows of ", variables, " variables; leave it out");
    }
    take_as_covariance(data, *n);
  } else if (input == "covariance") {
    refuse_input("n", "a covariance matrix needs n, the number of rows that it comes from");
  } else if (input.empty()) {
    refuse_likely_covariance(data, compose(Mention{"n"}, "=ROWS"));
  }
}

ColumnType column_type(std::string_view name) {
  using enum ColumnType;
  static const std::map<std::string_view, ColumnType> types = {
      {"number", number}, {"boolean", boolean}, {"ordered", ordered}, {"category", category},
      {"text", text},     {"date", date},       {"other", other}};
  return types.at(name);
}

void add_column(Dataset& data, DataColumn column, Index length) {
  if (!data.columns.empty() && length != data.rows) {
    refuse_input("", "column ", quote(column.name), " has the shape (", length,
                 ",), but each must be a list of ", data.rows, " values");
  }
  data.rows = length;
  data.columns.push_back(std::move(column));
}

std::vector<int> variables_of(const Dataset& data, const Arguments& arguments) {
  return assign_roles(data, options_of(arguments, data.covariance_n > 0).data).variables;
}

}  // namespace eagl
