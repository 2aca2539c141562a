#pragma once

#include <atomic>

#include "core/solver/block.hpp"
#include "core/solver/column_update.hpp"

namespace eagl {

// One pass of block coordinate ascent over the columns of W that are in doubt. Returns the largest
// doubt that is left, or NaN if W is not positive definite. The order of updates depends on the
// block alone, never on the threads.
template <class Real>
double sweep(Block<Real>& block, const SweepSettings& settings, const std::atomic<bool>* stop);

}  // namespace eagl
