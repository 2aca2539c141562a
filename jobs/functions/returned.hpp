#pragma once

// What a user's method returns, as an Estimate. Its precision matrix is the first layer. All other
// matrices are layers of the table `returned`, which is stored under that name.
//
// Selection knows a graph by the non-zeros of a precision matrix. So a result without one has its
// graph in that place, with zeros on the diagonal: StARS can use it, and no likelihood exists.
// remove_stand_in() takes that stand-in out again.

#include <optional>

#include "core/selection/estimate.hpp"
#include "jobs/functions/answer.hpp"

namespace eagl::jobs {

inline constexpr const char* kReturnedTable = "returned";
inline constexpr const char* kFunctionWarning = "function-warning";  // the code of its note

// The matrices that a method may return by name.
const Strings& result_fields();

// Without entries if the function returned nothing. A pair whose p is at most `level` is an edge,
// unless there is a graph. With `graph_only`, the graph stands in even for a precision matrix.
Estimate read_returned(const Answer& answer, int p, double level, bool graph_only);

bool has_more_than_precision(const Estimate& estimate);
void remove_stand_in(Estimate& estimate);

// Does that to a selection, and notes the function's warnings and what is likely to mislead.
void finish_returned(Selection& selection, std::span<const Task> tasks);

// The estimate of this selector in an outcome's tables.
Estimate stored_estimate(const Tables& tables, const std::string& selector, int p,
                         std::size_t network = 0);

// The argument `result` of a metric: names and values in turn.
Request as_result(const Estimate& estimate, int p);

// Why a metric or a named value cannot be a column of /results under this name, if it cannot.
std::optional<std::string> why_no_column(const std::string& name);

}  // namespace eagl::jobs
