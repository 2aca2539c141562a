#pragma once

// The rows of a table, split into strata by the column that the option `by` names. Messages call a
// stratum a group, as users do.

#include <span>
#include <string>
#include <vector>

#include "core/sample/side_columns.hpp"

namespace eagl {

constexpr int kMostStrata = 1000;

// The names of the column's values: in the order of the option `levels` or of a category's own, or
// else as numbers or as text. `of_row` gets each row's place among them, or -1.
std::vector<std::string> name_strata(const Dataset& data, const ColumnRoles& roles,
                                     std::vector<int>& of_row);

// Each row's subject or group, if some have rows in several strata; otherwise nothing. Subjects who
// have one row in a stratum only tie the strata together, and so become the side's groups.
std::vector<int> share_groups(SideColumns& side, Notes& notes);

// Gives a stratum's sample those of its rows.
void take_shared_groups(std::span<const int> shared, std::span<const int> rows, Sample& sample);

// Throws InvalidInput if a stratum is too small, or there are too few or too many.
std::vector<std::vector<int>> rows_of_strata(const SideColumns& side, Notes& notes);
void require_stratum_rows(std::int64_t rows);

// Gives the data all the rows of their strata, one stratum after another.
void join_strata(CleanData& data);

// A sample with a row for each of the strata's, in that order, which holds the row's stratum and
// its place there. Its groups are the shared ones, so it shows how to split or draw all strata
// alike.
Sample index_of_strata(Strata strata);

// Returns what `work` does, and names the stratum in any InvalidInput.
template <class Work>
auto in_stratum(const std::string& name, const Work& work) {
  try {
    return work();
  } catch (const InvalidInput& error) {
    refuse_input(error.option(), "in the group ", quote(name), ": ", error.message());
  }
}

// The notes of all strata. One that not all of them have names those that do, and only the first
// few of each kind are kept.
Notes merged_notes(std::span<const std::string> names, std::span<const Notes> notes);

}  // namespace eagl
