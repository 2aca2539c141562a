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

// The rows whose value is NaN.
std::vector<int> rows_with_gaps(std::span<const double> values);

// Twice the centred mean rank of each level, and 0 for NaN. These are whole numbers, so their
// products add up without rounding for up to 300,000 rows.
struct CentredRanks {
  std::vector<int> of_level;
  double sum_of_squares = 0;
};

// Ranks x within the rows that are not in `left_out`.
CentredRanks centred_ranks(const Ranks& x, const std::vector<int>& left_out);

}  // namespace eagl
