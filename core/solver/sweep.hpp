#pragma once

#include <atomic>

#include "core/solver/block.hpp"
#include "core/solver/column_update.hpp"

namespace eagl {

// One pass of block coordinate ascent over the columns of W. Returns the largest step, or NaN if W
// is not positive definite. The order of updates depends on the block alone, never on the threads.
template <class Real>
double sweep(Block<Real>& block, const SweepSettings& settings, const std::atomic<bool>* stop);

}  // namespace eagl
