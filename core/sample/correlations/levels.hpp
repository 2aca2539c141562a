#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/linalg/matrix.hpp"

namespace eagl {

constexpr int kMostLevels = 7;

// A variable with few levels, as one set of observations for each level.
struct LevelSets {
  int levels = 0;
  Index words = 0;
  std::vector<std::uint64_t> bits;  // `words` for each level
  std::array<double, kMostLevels> counts{};
  bool complete = true;  // every observation has a level
};

// The levels are the values that occur, in increasing order. Nothing if there are too many.
std::optional<LevelSets> level_sets(std::span<const double> values);

using ContingencyTable =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, kMostLevels, kMostLevels>;

// The levels of x are its rows.
ContingencyTable contingency_table(const LevelSets& x, const LevelSets& y);

}  // namespace eagl
