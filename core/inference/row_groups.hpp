#pragma once

// The groups of rows that the jackknife leaves out in turn. Rows that depend on each other belong
// to one group, so that the groups are independent, or nearly so.

#include <vector>

#include "core/sample/irregularities.hpp"
#include "core/sample/sample.hpp"

namespace eagl {

// With fewer groups, too little is known of the variances for a test to hold its level.
inline constexpr int kFewestRowGroups = 8;

struct RowGroups {
  // What is never split: a row, the rows that share a subject or another cluster, or a stretch of
  // a series.
  enum class Unit { row, cluster, block };

  Unit unit = Unit::row;
  int units = 0;            // how many of those the sample has
  int count = 0;            // of groups; 0 if the units are too few
  std::vector<int> of_row;  // from 0
  double effective = 0;     // the number of equal groups that would tell as much of a variance
  bool in_order = false;    // the groups follow each other in time

  // For each variable of a series, whether it changes so slowly that no blocks are independent. The
  // correlation of two such variables can be large by chance alone. Empty for other rows.
  std::vector<bool> drifts;
};

// None, if the rows were not checked.
const Irregularities& irregularities_of(const Sample& sample);

RowGroups group_rows(const Sample& sample);

}  // namespace eagl
