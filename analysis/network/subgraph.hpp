#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "analysis/network/network.hpp"

namespace eagl::analysis {

inline constexpr int kMostDrawnNodes =
    500;  // a network up to this size has all its variables drawn

// The part of a network that is drawn. Its edges join places in `variables`, strongest first.
struct Subgraph {
  std::vector<int> variables;
  std::vector<int> community;
  std::vector<Entry> edges;
};

// Takes `edges` in their order, up to `most_edges`. Once the nodes of a large network run out, only
// edges between them are added. If `wanted` has any variables, a large network is drawn with those.
Subgraph subgraph_of(const Network& network, const std::vector<Entry>& edges,
                     std::size_t most_edges, const std::vector<int>& wanted = {});

// Such as "12 edges" or "the 10 strongest edges of 12".
std::string extent_of(const Subgraph& part, const Network& network);

}  // namespace eagl::analysis
