#pragma once

// How much a network would change with other rows. docs/resampling.md has the methods.

#include <cstdint>
#include <string>
#include <vector>

namespace eagl {

struct BootstrappedPair {
  std::int32_t row = 0;  // less than the column
  std::int32_t column = 0;
  double partial_correlation = 0;  // in the estimate from all rows
  double lower = 0;                // the 2.5% and 97.5% quantiles over the resamples
  double upper = 0;
  double frequency = 0;  // the share of resamples in which it is an edge
};

struct Stability {
  std::string statistic;

  // The largest share of rows that can be dropped while over 95% of resamples still correlate above
  // 0.7 with the statistic of all rows. NaN if that statistic does not vary.
  double cs = 0;
};

}  // namespace eagl
