#pragma once

// Which row follows which in time. Each subject and day is a series, whose rows must be in order,
// though those of other series may lie between them.

#include <span>
#include <vector>

#include "core/sample/side_columns.hpp"

namespace eagl {

// The column of times as numbers, with NaN where it is missing. Throws InvalidInput.
Vector times_of(const Dataset& data, const ColumnRoles& roles);

// For a series whose first and last rows have these dates, the newest first.
[[noreturn]] void refuse_backward_dates(const std::string& first, const std::string& last);

// Calls that if nine steps in ten go back in some column that is declared to hold dates.
void check_direction_of_dates(const Dataset& data);

// For each row, the one that comes one step before it in its series, or -1. Without a column of
// times, each row is a step. Throws InvalidInput if a time is repeated or goes back.
std::vector<int> previous_rows(const SideColumns& side, Index rows, Notes& notes);

// The same among those `rows` that are kept, and counted by their places.
std::vector<int> previous_among(std::span<const int> previous, std::span<const int> rows);

// A number for each row, which it shares with those that lead up to it without a gap.
std::vector<int> unbroken_runs(std::span<const int> previous);

}  // namespace eagl
