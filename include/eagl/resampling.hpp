#pragma once

// The results of resampling, which show how much a network would change with another sample.
// docs/resampling.md explains the methods.

#include <cstdint>
#include <string>
#include <vector>

namespace eagl {

// How the partial correlation of one pair of variables varies over the bootstrap's resamples.
struct BootstrappedPair {
  std::int32_t row = 0;            // The first variable, counted from 0. It is less than `column`.
  std::int32_t column = 0;         // The second variable, counted from 0.
  double partial_correlation = 0;  // The partial correlation in the estimate from all rows.
  double lower = 0;                // Its 2.5% quantile over the resamples.
  double upper = 0;                // Its 97.5% quantile over the resamples.
  double frequency = 0;            // The share of the resamples in which the pair is an edge.
};

// How stable one statistic of the network is when rows are dropped.
struct Stability {
  // The name of the statistic: "edge" for the edge weights, or a centrality such as "strength".
  std::string statistic;

  // The correlation stability (CS) coefficient. This is the largest share of the rows that can be
  // dropped while, in over 95% of the resamples, the statistic still has a correlation above 0.7
  // with its values from all rows. It is NaN if those values are all equal.
  double cs = 0;
};

}  // namespace eagl
