#pragma once

// What would bias a correlation itself. No jackknife can see that, so it is removed first.

#include <atomic>

#include "core/notes/message.hpp"
#include "core/sample/sample.hpp"

namespace eagl {

// Seasons that move two variables would pass for an edge between them.
Sample with_seasons_as_covariates(Sample sample);

// Whether some variable's gaps are more frequent where another variable is high, or low, by more
// than chance explains. The rows that a pair shares are then no fair sample of all rows.
bool gaps_follow_values(const Matrix& rows);

// The sample to test in place of the given one. Adds a warning for each bias that an option would
// take out of the estimate too.
Sample without_biases(const Sample& given, const std::atomic<bool>* stop, Notes& notes);

}  // namespace eagl
