#pragma once

// The one place that decides what each column of a table is for, from its description and the
// options. docs/columns.md states the rules.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/notes/message.hpp"
#include "core/options/options.hpp"
#include "core/sample/dataset.hpp"

namespace eagl {

// A column that several options name has the first of these that applies.
enum class Role {
  variable,
  ordinal,     // a variable of ordered categories, however many
  slope,       // a covariate with one slope
  factor,      // a covariate with a mean for each level
  subjects,    // tells whose repeated measures each row holds
  groups,      // its rows stay together in folds
  classes,     // of a classification
  strata,      // each of its values has a network
  time,        // places the rows in a series, or in a day of it
  identifier,  // left out, but its repeated values may show repeated measures
  left_out,
};

inline bool is_variable(Role role) {
  return role == Role::variable || role == Role::ordinal;
}

// The column that fold_by names, or "" if it names none.
std::string group_column(const DataOptions& options);

// Such as "left out as dates: 'day'", for columns of one type.
std::string left_out_text(ColumnType type, const std::vector<std::string>& names);

// Columns are known by their places in the Dataset.
struct ColumnRoles {
  std::vector<Role> roles;  // of each column
  std::vector<int> variables;
  std::vector<int> covariates;  // in the order of the option `adjust`
  std::optional<int> subjects;
  std::optional<int> groups;
  std::optional<int> classes;
  std::optional<int> strata;
  std::optional<int> time;
  std::optional<int> day;
  std::optional<int> identifier;

  // The number that each level stands for, in the variables that have levels.
  std::map<int, std::vector<double>> scores;
  std::vector<std::string> na;             // that option, with any comma within a word restored
  std::vector<std::string> listed_levels;  // the option `levels`, likewise
  Notes notes;
};

// Throws InvalidInput if the options do not suit the columns, or leave no variable.
ColumnRoles assign_roles(const Dataset& data, const DataOptions& options);

// A variable or a slope, with NaN where it is missing. Throws InvalidInput for an infinite value.
Vector numbers_of(const Dataset& data, const ColumnRoles& roles, int column);

// Any column as codes from 0 in the order of appearance, and -1 where it is missing.
std::vector<int> levels_of(const Dataset& data, const ColumnRoles& roles, int column);

}  // namespace eagl
