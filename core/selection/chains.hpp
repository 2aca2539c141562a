#pragma once

// Runs the chains of a sampled method, and turns their draws into an estimate. A chain takes the
// place that a fold has elsewhere: a team shares the chains, the threads of each member share its
// own, and each is saved apart from the others. Its stream depends only on the sample's seed and
// its number, so none of that changes a result.

#include "core/selection/batch_host.hpp"
#include "core/selection/estimate.hpp"

namespace eagl {

// In a team, all but the leader end with Interrupted.
MethodResult run_chains(const Sample& sample, const Method& method, const SelectionOptions& options,
                        const BatchHost& host);

}  // namespace eagl
