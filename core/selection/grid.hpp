#pragma once

#include <vector>

#include "core/estimators/fold_moments.hpp"
#include "core/selection/estimate.hpp"

namespace eagl {

// The values of γ at which solved_as(method) may be solved, from the largest down. The automatic
// grid starts where the whole sample's graph is empty; a scan seldom gets to its end.
std::vector<double> lay_out_grid(const Method& method, FoldMoments& whole,
                                 const SelectionOptions& options);

}  // namespace eagl
