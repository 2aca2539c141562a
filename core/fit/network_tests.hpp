#pragma once

#include <atomic>

#include "core/fit/fit.hpp"

namespace eagl {

// Adds the tests of the selection's edges and of the other significant pairs, as its table of
// layers `tests`, unless they are not wanted. Adds a note if there are none, or if they give no q.
void test_network(const PreparedFit& fit, Selection& selection, const std::atomic<bool>* stop);

}  // namespace eagl
