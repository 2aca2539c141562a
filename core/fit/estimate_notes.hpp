#pragma once

// What a user should know about a finished estimate, and what to try next.

#include "core/selection/estimate.hpp"

namespace eagl {

// Adds to the selection's notes. Its edge tests, if it is to have any, must be in it already.
void note_estimate(const Sample& sample, const Method& method, const SelectionOptions& options,
                   Selection& selection);

// The same for a sampled method.
void note_posterior(const Sample& sample, const Method& method, Selection& selection);

}  // namespace eagl
