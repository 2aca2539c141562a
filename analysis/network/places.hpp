#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "analysis/network/saved_layout.hpp"
#include "analysis/network/subgraph.hpp"

namespace eagl::analysis {

// In pixels, for a drawing with this many places.
struct Proportions {
  double side = 0;    // of the square that holds the nodes' centres
  double radius = 0;  // of a node with its label inside
};
Proportions proportions_for(std::size_t places);

// The place of each node of `part`, in the unit square. A node keeps the one that `layout` gives to
// its name, and the others are added to `layout`.
std::vector<Point> place_nodes(const Subgraph& part, const std::vector<std::string>& names,
                               SavedLayout& layout);

}  // namespace eagl::analysis
