#pragma once

// Reads the studies in the attributes of results.h5, which eagl wrote with one key to a line.

#include <map>
#include <string>
#include <vector>

namespace eagl::analysis {

// A text has lost its quotes, and any other value is as it was written.
using StoredKeys = std::map<std::string, std::string>;

// Each [[group]] of the studies, with the keys of its study that it has not set itself.
std::vector<StoredKeys> stored_tables(const std::string& studies, const std::string& group);

}  // namespace eagl::analysis
