#pragma once

// The first step of a two-step estimate: how each variable is made from a standard normal one.

#include <array>
#include <span>

#include "core/sample/correlations/levels.hpp"

namespace eagl {

// Stands for an infinite threshold. It is far beyond any standard score, and times zero is zero.
constexpr double kOuterThreshold = 1e6;

// Level a is seen when the normal variable lies between thresholds a and a + 1.
struct OrdinalMargin {
  LevelSets sets;
  std::array<double, kMostLevels + 1> thresholds{};
  std::array<double, kMostLevels> shares{};

  // The normal variable's mean at each level, over the variance of those means. For a small ρ, the
  // mean product of two variables' scores is near ρ.
  std::array<double, kMostLevels> scores{};
};

OrdinalMargin ordinal_margin(LevelSets sets);

// Gives the values mean 0 and mean square 1, or makes them 0 if they are all equal. NaN stays.
void to_standard_scores(std::span<double> values);

}  // namespace eagl
