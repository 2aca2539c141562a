#pragma once

#include <atomic>

#include "core/fit/fit.hpp"
#include "core/inference/edge_tests.hpp"

namespace eagl {

// Gives the selection the tables `differences` and `comparison`, or else a note on why it has none.
// `tests` are those of its networks.
void compare_strata(const PreparedFit& fit, std::vector<EdgeTests> tests, Selection& selection,
                    const std::atomic<bool>* stop);

}  // namespace eagl
