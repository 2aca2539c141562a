#pragma once

// Looks over clean data for what may mislead, and adds it to their notes.

#include <atomic>

#include "core/sample/cleaning.hpp"

namespace eagl {

// Replaces a covariance matrix that no data can have by the nearest valid one, if it is within
// rounding of that or `allowed`. Otherwise throws InvalidInput.
void repair_covariance(CleanData& data, bool allowed);

// The caution `repaired`, if keep_whole_fold() had to repair the sample's correlations.
void note_repair(const Sample& sample, Notes& notes);

// All other cautions.
void note_cautions(CleanData& data, const DataOptions& options, const std::atomic<bool>* stop);

}  // namespace eagl
