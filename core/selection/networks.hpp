#pragma once

// Selections that hold a network for each of several strata.

#include "core/selection/estimate.hpp"

namespace eagl {

// As estimate(), on each stratum alone, so each has a γ of its own. The selection that speaks for
// them all has the mean of those. No team takes part, and no path is saved.
std::vector<MethodResult> estimate_apart(Strata strata, std::span<const Method> methods,
                                         const SelectionOptions& options);

// The estimate of each stratum, from one whose layers hold them all.
std::vector<Estimate> split_by_stratum(Estimate all, std::size_t count);

// Its networks, or else the selection itself.
inline std::span<const Selection> networks_of(const Selection& selection) {
  return selection.networks.empty() ? std::span(&selection, 1) : std::span(selection.networks);
}

}  // namespace eagl
