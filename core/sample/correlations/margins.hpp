#pragma once

// The first step of a two-step estimate: how each variable is made from a standard normal one.

#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "core/sample/correlations/levels.hpp"

namespace eagl {

inline double gauss_density(double z) {
  return std::exp(-z * z / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
}

inline double gauss_tail(double z) {
  return std::erfc(z / std::numbers::sqrt2) / 2;
}

// Stands for an infinite threshold. It is far beyond any standard score, and times zero is zero.
constexpr double kOuterThreshold = 1e6;

// Level a is seen when the normal variable lies between thresholds a and a + 1.
struct OrdinalMargin {
  LevelSets sets;
  std::vector<double> thresholds;
  std::vector<double> shares;

  // The normal variable's mean at each level, over the variance of those means. For a small ρ, the
  // mean product of two variables' scores is near ρ.
  std::vector<double> scores;
};

OrdinalMargin ordinal_margin(LevelSets sets);

// Gives the values mean 0 and mean square 1, or makes them 0 if they are all equal. NaN stays.
void to_standard_scores(std::span<double> values);

}  // namespace eagl
