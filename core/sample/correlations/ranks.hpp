#pragma once

#include <span>
#include <vector>

namespace eagl {

struct Ranks {
  std::vector<int> order;   // the rows that have a value, by increasing value
  std::vector<int> level;   // for each row, the number of distinct smaller values; `levels` for NaN
  std::vector<int> counts;  // the number of rows at each level, and last of those with NaN
  int levels = 0;

  bool complete() const { return counts.back() == 0; }
  bool has_ties() const { return levels < std::ssize(order); }
};

Ranks rank_values(std::span<const double> values);

}  // namespace eagl
