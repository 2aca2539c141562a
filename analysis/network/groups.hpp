#pragma once

#include <string>
#include <vector>

#include "analysis/network/network.hpp"

namespace eagl::analysis {

// What colours the nodes.
struct Groups {
  std::vector<std::string> names;  // the largest group first
  std::vector<int> group;          // by variable; -1 for none
};

// From the name of each variable's group, which is empty for none.
Groups groups_of(const std::vector<std::string>& labels);

// The network's own communities, named "block 1", "block 2", ...
Groups groups_of(const Network& network);

}  // namespace eagl::analysis
