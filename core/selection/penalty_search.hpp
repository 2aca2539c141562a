#pragma once

// How the two penalties of a joint or lagged fit are selected together. If the user gave values for
// both, every pair is tried. Otherwise the search first goes down the lattice of penalty_grid.hpp
// from the empty graph, as a scan does. From the best point so far it then follows each axis both
// ways, and tries the four corners, until none of that finds a better point.
//
// The criteria are those of scan.hpp. An information criterion charges a joint fit for each
// distinct value of an edge. For a lagged fit it refits Ω on its graph, as graphicalVAR does, but
// only where a bound shows that the point could win.
//
// The points are visited in an order that depends only on their results, and each path moves from
// one to the next. So teams and saved paths work as they do in a scan.

#include "core/selection/batch_host.hpp"
#include "core/selection/estimate.hpp"

namespace eagl {

// As estimate(), for methods with a second penalty. It is called by the leader of any team.
std::vector<MethodResult> search_penalties(Strata strata, std::span<const Method> methods,
                                           const SelectionOptions& options, const BatchHost& host);

}  // namespace eagl
