#pragma once

#include <algorithm>
#include <atomic>
#include <limits>
#include <vector>

#include "core/linalg/matrix.hpp"
#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"

namespace eagl {

constexpr double kNoEstimate = std::numeric_limits<double>::quiet_NaN();

// prepare(0), ..., prepare(p - 1).
template <class Prepare>
auto map_columns(Index p, const std::atomic<bool>* stop, const Prepare& prepare) {
  std::vector<decltype(prepare(Index{}))> columns(p);
  for_each_index(p, true, [&](Index j) {
    throw_if_stopped(stop);
    columns[j] = prepare(j);
  });
  return columns;
}

// Sets (i, j) and (j, i) to estimate(i, j) for each i < j, and the diagonal to 1. Pairs go in
// square tiles, so that what is known of their variables stays in the cache.
template <class Estimate>
void fill_pairs(Matrix& correlations, const std::atomic<bool>* stop, const Estimate& estimate) {
  const Index p = correlations.cols();
  const Index width = std::clamp<Index>(p / 32, 1, 16);
  const Index tiles = (p + width - 1) / width;
  for_each_index(tiles * tiles, true, [&](Index tile) {
    const Index top = tile % tiles * width;
    const Index left = tile / tiles * width;
    for (Index j = left; j < std::min(left + width, p); ++j) {
      for (Index i = top; i < std::min(top + width, j); ++i) {
        throw_if_stopped(stop);
        correlations(j, i) = correlations(i, j) = estimate(i, j);
      }
    }
  });
  correlations.diagonal().setOnes();
}

}  // namespace eagl
