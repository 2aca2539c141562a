#pragma once

#include <cstdint>
#include <vector>

#include "core/linalg/sparse_symmetric.hpp"

namespace eagl::analysis {

// A precision matrix as a graph of partial correlations. Everything past one pass over the matrix
// uses a bounded number of edges, so its cost does not grow with the matrix.
struct Network {
  int size = 0;
  std::int64_t edge_count = 0;
  std::int64_t negative_count = 0;
  double deviation = 0;      // of the non-zero partial correlations; NaN for fewer than two
  std::vector<int> degree;   // by variable
  std::vector<Entry> edges;  // the strongest, in descending order of strength

  // Densely joined sets of variables, the largest first. Within each, neighbours follow one
  // another. A variable without any of `edges` is in none.
  std::vector<std::vector<int>> communities;
  std::vector<int> community;  // by variable; -1 for none
};

Network network_of(const SparseSymmetric& precision);

}  // namespace eagl::analysis
