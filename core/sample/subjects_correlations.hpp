#pragma once

// Rank and polychoric correlations within subjects. Centring would bias them: it destroys the
// levels of an item, and a skewed variable's spread often grows with the subject's level.

#include <atomic>
#include <span>

#include "core/sample/leave_out.hpp"
#include "core/sample/sample.hpp"

namespace eagl {

// Those that the sample asks for, from its `training` rows. `rows` are the sample's, less any
// covariates. A pair is NaN if it cannot be estimated, and the matrix may be indefinite.
Matrix correlations_within_subjects(const Sample& sample, const Matrix& rows,
                                    std::span<const int> training, const std::atomic<bool>* stop);

// leave_groups_out() for such a sample.
LeftOut leave_subjects_out(const Sample& sample, std::span<const int> groups,
                           const std::atomic<bool>* stop);

}  // namespace eagl
