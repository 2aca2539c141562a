#pragma once

#include <string>
#include <vector>

#include "analysis/results.hpp"

namespace eagl::analysis {

// The results in a fit's record, which must outlive them. `groups` has a name for each variable, or
// is empty.
Results results_in(const Tables& record, const std::vector<std::string>& groups = {});

}  // namespace eagl::analysis
