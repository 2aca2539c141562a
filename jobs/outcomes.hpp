#pragma once

#include <atomic>
#include <functional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "core/estimate.hpp"
#include "jobs/job.hpp"

namespace eagl::jobs {

// The column of that name, which is added if it is missing. T is std::int64_t, double or
// std::string. The reference lasts until the next column is added.
template <typename T>
std::vector<T>& column(Table& table, std::string_view name) {
  for (auto& [existing, values] : table) {
    if (existing == name) {
      return std::get<std::vector<T>>(values);
    }
  }
  return std::get<std::vector<T>>(table.emplace_back(name, std::vector<T>()).second);
}

template <typename T>
void append(Table& table, std::string_view name, const T& value) {
  if constexpr (std::is_integral_v<T>) {
    column<std::int64_t>(table, name).push_back(value);
  } else if constexpr (std::is_floating_point_v<T>) {
    column<double>(table, name).push_back(value);
  } else {
    column<std::string>(table, name).emplace_back(value);
  }
}

// Appends the entries to GROUP/entries, counting from 1, and their count to GROUP/index.
void append_matrix(Tables& tables, const std::string& group, const SparseSymmetric& matrix);

// The tables results, tasks, curves and, if `store_estimates`, estimates. `results` has a row per
// selection, to which the caller appends its metrics. A selection that did not converge sets
// `failure`. Every task is logged at debug level.
Outcome to_outcome(const std::string& method, const MethodResult& result, bool store_estimates);

// Calls `compute` for all of `methods` at once. If that throws, it is called for each alone, so
// that only a method that throws by itself fails, as an outcome without tables. Returns no outcomes
// when interrupted.
using Compute = std::function<std::vector<Outcome>(const std::vector<std::string>& methods)>;
std::vector<Outcome> outcomes_of(const std::vector<std::string>& methods, const Compute& compute);

}  // namespace eagl::jobs
