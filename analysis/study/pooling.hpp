#pragma once

#include "analysis/study/sweeps.hpp"

namespace eagl::analysis {

// The results of these lineups, averaged over the values of the quantities.
//
// The settings of a sweep share their random numbers, so their rows are not independent. Hence the
// average is taken within each replication, and the replications stay the units whose spread gives
// the errors. A replication that lacks one of the values is left out.
//
// A pooled n or p is 0, and the pooled models are called "all". Throws std::invalid_argument for
// the selector.
Results pooled(const Results& results, const std::vector<Lineup>& lineups,
               const std::vector<Quantity>& quantities);

}  // namespace eagl::analysis
