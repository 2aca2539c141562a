#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <limits>
#include <span>
#include <vector>

#include "core/linalg/matrix.hpp"
#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"

namespace eagl {

constexpr double kNoEstimate = std::numeric_limits<double>::quiet_NaN();

inline std::span<const double> column_of(const Matrix& rows, Index j) {
  return {rows.col(j).data(), static_cast<std::size_t>(rows.rows())};
}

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
// square tiles, so that what is known of their variables stays in the cache. for_tile(top, left)
// gives `estimate` for the tile that starts at that pair.
template <class ForTile>
void fill_tiles(Matrix& correlations, Index width, const std::atomic<bool>* stop,
                const ForTile& for_tile) {
  const Index p = correlations.cols();
  const Index tiles = (p + width - 1) / width;
  for_each_index(tiles * tiles, true, [&](Index tile) {
    const Index top = tile % tiles * width;
    const Index left = tile / tiles * width;
    const auto estimate = for_tile(top, left);
    for (Index j = left; j < std::min(left + width, p); ++j) {
      for (Index i = top; i < std::min(top + width, j); ++i) {
        throw_if_stopped(stop);
        correlations(j, i) = correlations(i, j) = estimate(i, j);
      }
    }
  });
  correlations.diagonal().setOnes();
}

// The same with one `estimate` for all.
template <class Estimate>
void fill_pairs(Matrix& correlations, const std::atomic<bool>* stop, const Estimate& estimate) {
  fill_tiles(correlations, std::clamp<Index>(correlations.cols() / 32, 1, 16), stop,
             [&](Index, Index) { return std::cref(estimate); });
}

}  // namespace eagl
