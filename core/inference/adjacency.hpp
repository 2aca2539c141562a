#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "eagl/sparse.hpp"

namespace eagl {

struct Neighbour {
  int node = 0;
  double weight = 0;
};

// For each node, its neighbours in the order of the edges.
using Adjacency = std::vector<std::vector<Neighbour>>;

// An edge's weight is |value|.
inline Adjacency adjacency_of(int size, std::span<const Entry> edges) {
  Adjacency graph(size);
  for (const Entry& edge : edges) {
    graph[edge.row].push_back({edge.column, std::abs(edge.value)});
    graph[edge.column].push_back({edge.row, std::abs(edge.value)});
  }
  return graph;
}

}  // namespace eagl
