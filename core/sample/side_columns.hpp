#pragma once

// The columns that are not variables, but tell about the rows: covariates, subjects, groups,
// classes, strata and times.

#include <cmath>
#include <string>
#include <vector>

#include "core/sample/cleaning.hpp"

namespace eagl {

struct SideColumn {
  std::string name;         // empty if there is no such column
  std::vector<int> levels;  // if it holds labels,
  Vector numbers;           // and if not; by the row of the data

  bool lacks(Index row) const {
    return levels.empty() ? std::isnan(numbers[row]) : levels[row] < 0;
  }

  // For these rows of the data, numbered from 0 in the order of appearance. Empty for numbers.
  std::vector<int> levels_in(const std::vector<int>& rows) const;
};

struct SideColumns {
  SideColumns() = default;
  SideColumns(const Dataset& data, const ColumnRoles& roles);

  // Those without which a row is of no use.
  std::vector<SideColumn> needed() const;

  // Gives `out` its subjects, groups, classes and covariates. Its sample holds these rows of the
  // data. Throws InvalidInput.
  void describe(const std::vector<int>& rows, CleanData& out) const;

  std::vector<SideColumn> covariates;
  SideColumn subjects;
  SideColumn groups;
  SideColumn classes;
  SideColumn identifier;
  SideColumn strata;  // its levels are in the order of `stratum_names`
  std::vector<std::string> stratum_names;
  SideColumn time;
  SideColumn day;
};

}  // namespace eagl
