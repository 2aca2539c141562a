#pragma once

#include <ostream>
#include <string>
#include <vector>

#include "analysis/figures/svg.hpp"

namespace eagl::analysis {

// Places in the unit square, with y downwards.
struct SavedLayout {
  std::vector<std::string> names;
  std::vector<Point> points;
};

// From the columns name, x and y, in any units and with y upwards. Without a column `name`, the
// first has the names. Places outside the unit square, or in a small part of it, are fitted to it.
SavedLayout read_layout(const std::string& path);

void write_layout(std::ostream& out, const SavedLayout& layout);

}  // namespace eagl::analysis
