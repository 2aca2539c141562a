#pragma once

#include <atomic>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/selection/estimate.hpp"
#include "jobs/job.hpp"

namespace eagl::jobs {

// Appends the entries to GROUP/entries, counting from 1, and their count to GROUP/index.
void append_matrix(Tables& tables, const std::string& group, const SparseSymmetric& matrix);

// Appends the columns code, level and text.
void append_note(Table& table, const Note& note, const Spelling& spelling);

// The tables results, tasks, curves, result_notes and, if `store_estimates`, estimates. `results`
// has a row per selection, to which the caller appends its metrics. A selection that did not
// converge sets `failure`. Every task is logged at debug level.
Outcome to_outcome(const std::string& method, const MethodResult& result, bool store_estimates,
                   const Spelling& spelling = {});

// Calls `compute` for all of `methods` at once. If that throws, it is called for each alone, so
// that only a method that throws by itself fails, as an outcome without tables. Returns no outcomes
// when interrupted.
using Compute = std::function<std::vector<Outcome>(const std::vector<std::string>& methods)>;
std::vector<Outcome> outcomes_of(const std::vector<std::string>& methods, const Compute& compute,
                                 const Spelling& spelling = {});

}  // namespace eagl::jobs
