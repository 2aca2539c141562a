#pragma once

#include <string>

#include "analysis/results.hpp"

namespace eagl::analysis {

// The report's headline and the fullest table that fits, for a terminal of 80 by 24 with a few
// lines of the run's log. Throws as write_table() does if there is no result.
std::string study_summary(const Results& results);

}  // namespace eagl::analysis
