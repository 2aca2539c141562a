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

// From a file with a variable and its group in the first two columns. Rows for other variables,
// such as a header, are passed over; a file without any for these variables throws.
Groups read_groups(const std::string& path, const std::vector<std::string>& variables);

// The network's own communities, named "block 1", "block 2", ...
Groups groups_of(const Network& network);

}  // namespace eagl::analysis
