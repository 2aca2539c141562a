#pragma once

#include <string>
#include <vector>

#include "analysis/results/results.hpp"

namespace eagl::analysis {

// For each row of the table PREFIXnetworks, the record that a fit of that network alone would have.
// Its row of `results` also has the network's `name`. Several networks get one table `layout`, so
// that their drawings can be compared.
std::vector<Tables> part_records(const Results& results, const std::string& prefix);

}  // namespace eagl::analysis
