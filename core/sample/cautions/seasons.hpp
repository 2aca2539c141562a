#pragma once

// Dependence between rows that are not neighbours: seasons, and correlations at longer lags.

#include "core/sample/cautions/checks.hpp"

namespace eagl::cautions {

struct DistantRows {
  int fixed_period = 0;    // the means differ between the places in a cycle of this many rows
  int lag = 0;             // rows this far apart correlate, beyond what those means explain
  double correlation = 0;  // at that lag, as a mean over the columns
  bool seasonal = false;   // whether it is positive there, and not at the lags beside it
};

// Each row's time, from 0. A row that was dropped takes a step of time, and each subject's series
// starts anew.
std::vector<int> times_of_rows(const CautionInput& input);

DistantRows compare_distant_rows(const CautionInput& input, const Table& table,
                                 std::span<const int> times, const std::vector<bool>& copied);

}  // namespace eagl::cautions
