#pragma once

#include "analysis/study/sweeps.hpp"
#include "analysis/study/tables/means.hpp"

// Tables with some quantities of the study down the side, and the methods across.
namespace eagl::analysis {

struct RowLayout {
  std::vector<Quantity> quantities;
  std::vector<Measure> measures;  // several go down the side too, outermost
  bool mcse = false;
  std::string against;  // if not empty, the cells are paired differences from this method
};

// One for each combination of what is not down the side.
std::vector<Sheet> sheets_by_rows(const Results& results, const std::vector<Lineup>& lineups,
                                  const RowLayout& layout);

// Adds a column for each option among the quantities to a table that has `model` and `method`.
void append_options(Table& table, const std::vector<Quantity>& quantities);

}  // namespace eagl::analysis
