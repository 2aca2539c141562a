#pragma once

#include <atomic>
#include <optional>

#include "core/fit/fit.hpp"

namespace eagl {

// The tests of the selection's edges and of the other significant pairs, unless they are not
// wanted. Adds a note to the selection if there are none, or if they give no q.
std::optional<NetworkTests> test_network(const PreparedFit& fit, Selection& selection,
                                         const std::atomic<bool>* stop);

}  // namespace eagl
