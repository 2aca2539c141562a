#pragma once

// Looks over clean data for what may mislead, and adds it to their notes.

#include <atomic>

#include "core/sample/cleaning.hpp"

namespace eagl {

// Replaces a covariance matrix that no data can have by the nearest valid one, if it is within
// rounding of that or `allowed`. Otherwise throws InvalidInput.
void repair_covariance(CleanData& data, bool allowed);

// The caution `repaired`, if keep_whole_fold() had to repair the sample's correlations.
void note_repair(const Sample& sample, const DataOptions& options, Notes& notes);

// All other cautions, and the sample's irregularities. If the rows are a time series and `fold_by`
// was not given, it becomes "blocks", so this comes before the rows are dealt to folds.
void review_fit(CleanData& data, DataOptions& options, const std::atomic<bool>* stop);

// The same for a classification or a portfolio, whose folds stay as the study says.
void review_study(CleanData& data, const DataOptions& options);

}  // namespace eagl
