#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/linalg/sparse_symmetric.hpp"

namespace eagl {

// A = DΘD, with the diagonal D that gives it a unit diagonal. Both triangles are held.
struct UnitMatrix {
  // Takes the upper triangle of Θ, in order. Returns false unless its diagonal is positive and all
  // of it is finite.
  bool assign(int count, std::span<const Entry> entries);

  int size = 0;
  std::vector<double> scales;  // D

  // The other non-zeros, by column and then by row.
  std::vector<std::size_t> starts;
  std::vector<int> rows;
  std::vector<double> values;
};

// Columns are handed to threads in runs of this many.
constexpr int kColumnRun = 64;

constexpr int column_runs(int size) {
  return (size + kColumnRun - 1) / kColumnRun;
}

}  // namespace eagl
