#pragma once

// The x that minimises ‖x - v‖² / 2 + λ Σ |x_{k+1} - x_k|, in time linear in K (Johnson 2013).
//
// The best cost of the entries up to k, as a function of the last of them, has a derivative that is
// piecewise linear. The link to the next entry clips that derivative to ±λ, which drops the knots
// at both ends and adds one at each. Going back, each entry is then as near to the next as the
// places of those two knots allow.

#include <algorithm>
#include <cstddef>

namespace eagl {

inline constexpr int kLongChainWork = 8;  // numbers for each entry

// The K ≥ 2 entries lie `step` apart, and are replaced.
template <class Real>
void fuse_long_chain(Real* values, std::ptrdiff_t step, int count, Real lambda, Real* work) {
  Real* const places = work;
  Real* const slopes = places + 2 * count;  // what the derivative gains at a knot
  Real* const levels = slopes + 2 * count;
  Real* const lowest = levels + 2 * count;
  Real* const highest = lowest + count;
  int first = count;
  int end = count;
  for (int k = 0; k < count; ++k) {
    const Real value = values[k * step];
    const Real clipped = k > 0 ? lambda : 0;
    const Real wanted = k + 1 < count ? -lambda : 0;
    Real slope = 1;
    Real level = -value - clipped;
    for (; first < end && slope * places[first] + level < wanted; ++first) {
      slope += slopes[first];
      level += levels[first];
    }
    lowest[k] = (wanted - level) / slope;

    Real last_slope = 1;
    Real last_level = clipped - value;
    for (; first < end && last_slope * places[end - 1] + last_level > lambda; --end) {
      last_slope -= slopes[end - 1];
      last_level -= levels[end - 1];
    }
    highest[k] = std::max((lambda - last_level) / last_slope, lowest[k]);

    --first;
    places[first] = lowest[k];
    slopes[first] = slope;
    levels[first] = level + lambda;
    places[end] = highest[k];
    slopes[end] = -last_slope;
    levels[end] = lambda - last_level;
    ++end;
  }
  Real next = lowest[count - 1];
  for (int k = count - 1; k >= 0; --k) {
    next = values[k * step] = std::clamp(next, lowest[k], highest[k]);
  }
}

}  // namespace eagl
