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

// Labels from 0 that give a high modularity, with |value| as an edge's weight: the Louvain method
// (Blondel, Guillaume, Lambiotte and Lefebvre 2008), visiting nodes in order.
std::vector<int> find_communities(int size, std::vector<Entry> edges);

// For each node, its neighbours in the order of the edges.
struct Neighbour {
  int node = 0;
  double weight = 0;
};
using Adjacency = std::vector<std::vector<Neighbour>>;
Adjacency adjacency_of(int size, const std::vector<Entry>& edges);

}  // namespace eagl::analysis
