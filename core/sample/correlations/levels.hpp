#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/linalg/matrix.hpp"

namespace eagl {

// Of a variable that is taken to be ordinal although nothing declares it so.
constexpr int kMostLevels = 7;

// A variable with few levels, as one set of observations for each level.
struct LevelSets {
  int levels = 0;
  Index words = 0;
  std::vector<std::uint64_t> bits;  // `words` for each level
  std::vector<double> counts;
  bool complete = true;  // every observation has a level
};

// The levels are the values that occur, in increasing order. Nothing if there are over `most`.
std::optional<LevelSets> level_sets(std::span<const double> values, int most = kMostLevels);

using ContingencyTable =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, kMostLevels, kMostLevels>;

// The levels of x are its rows. The usual table needs no heap; a longer scale needs a Matrix.
template <class Table = ContingencyTable>
Table contingency_table(const LevelSets& x, const LevelSets& y);

}  // namespace eagl
