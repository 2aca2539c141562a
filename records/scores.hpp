#pragma once

// Where an outcome's tables keep the metrics that a study can gain, lose or edit later.
//
// A metric is a column of `results` under its own name. One that returns named numbers has a column
// for each, which `named_values` lists. What it has to say is in `result_notes`, under its code.

#include <limits>

#include "records/table.hpp"

namespace eagl {

// The columns selector, source and name. The source is the metric, or "" for the method itself.
inline constexpr const char* kNamedValues = "named_values";

// What `results` is called in a record that only adds metrics to a stored outcome.
inline constexpr const char* kScores = "scores";

// How the definition of a metric follows its method's "method.NAME.", and how its notes' code
// begins.
inline constexpr std::string_view kMetricPrefix = "metric-";

inline std::string code_of_metric(const std::string& name) {
  return std::string(kMetricPrefix) + name;
}

inline bool has_column(const Table& table, std::string_view name) {
  return std::ranges::count(table, name, &Table::value_type::first) > 0;
}

inline std::int64_t row_of_selector(const Table& results, const std::string& selector) {
  const auto& selectors = values_of<Strings>(results, "selector");
  return std::ranges::find(selectors, selector) - selectors.begin();
}

// A new column is NaN in the other rows.
inline void set_result(Table& results, const std::string& selector, std::string_view name,
                       double value) {
  const std::int64_t rows = row_count(results);
  const std::int64_t row = row_of_selector(results, selector);
  Doubles& values = column<double>(results, name);
  values.resize(rows, std::numeric_limits<double>::quiet_NaN());
  values.at(row) = value;
}

inline void set_named_value(Tables& tables, const std::string& selector, const std::string& source,
                            const std::string& name, double value) {
  set_result(tables["results"], selector, name, value);
  append(tables[kNamedValues], "selector", selector);
  append(tables[kNamedValues], "source", source);
  append(tables[kNamedValues], "name", name);
}

}  // namespace eagl
