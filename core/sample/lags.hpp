#pragma once

// The samples of a temporal network: each row beside those before it, and the subjects' means.
//
// Centring a subject's T rows takes their mean out of the earlier and the later values alike. That
// lowers each lagged covariance by about the variance of the mean, which is of order 1 / T and
// makes false negative effects (Nickell 1981). The slowest wave that the rows can hold, half a
// cosine, has nearly the same variance as their mean. So its variance is doubled in place of the
// mean's, which leaves a bias of order 1 / T².

#include <optional>

#include "core/sample/cleaning.hpp"

namespace eagl {

// The rows that have so many before them, less any covariates and subjects' levels. Throws
// InvalidInput if they are too few, and adds to the data's notes.
Sample take_lags(CleanData& data, int lags);

// The same rows and folds, with the lagged values as further variables.
Sample with_lags_as_variables(const Sample& sample);

// A row of means for each subject. Nothing, and a note, if the subjects are too few or too alike.
std::optional<CleanData> between_subjects(CleanData& data);

}  // namespace eagl
