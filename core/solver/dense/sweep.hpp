#pragma once

#include <atomic>

#include "core/solver/dense/column_update.hpp"
#include "core/solver/dense/dense_component.hpp"

namespace eagl {

// One pass over the columns of W, which skips those whose estimated error is small. Returns the
// largest error that is left, or NaN if W is not positive definite. The order of the updates
// depends on the component alone, never on the threads.
template <class Real>
double sweep(DenseComponent<Real>& component, const SweepSettings& settings,
             const std::atomic<bool>* stop);

}  // namespace eagl
