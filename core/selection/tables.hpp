#pragma once

// Results as the tables of docs/results-format.md, without the columns that say whose they are.

#include <string>

#include "core/selection/estimate.hpp"
#include "records/table.hpp"

namespace eagl {

// Of the tables that hold the network between subjects.
inline constexpr const char* kBetweenPrefix = "between_";

// Appends the entries to GROUP/entries, counting from 1, and their count to GROUP/index.
void append_matrix(Tables& tables, const std::string& group, const SparseSymmetric& matrix);

// Appends the column `network`, counting from 1, if there are several.
void append_network(Table& table, std::size_t place, std::size_t count);

// Appends the columns text, code and level.
void append_note(Table& table, const Note& note, const Spelling& spelling);

// The tables results, tasks, curves, result_notes and, if `with_estimates`, estimates and those
// of further layers. Several networks also have `networks` and `network_notes`.
// `results` has a row for each selection, to which the caller appends its
// metrics.
Tables result_tables(const MethodResult& result, bool with_estimates, const Spelling& spelling);

// Empty if every selection converged.
std::string failure_of(const MethodResult& result);

}  // namespace eagl
