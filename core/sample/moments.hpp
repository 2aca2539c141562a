#pragma once

// Covariances that are not the cross product of complete rows.

#include <atomic>
#include <span>

#include "core/sample/sample.hpp"

namespace eagl {

// With fewer rows in common, a pair's covariance is unknown.
constexpr int kFewestSharedRows = 3;

// Both turn a fold whose rows are centred and scaled into one with `given`. `stand_ins` holds the
// variance of each variable that is constant in the training rows, and otherwise 0.
void use_pairwise_moments(const Vector& stand_ins, Fold& fold, const std::atomic<bool>* stop);

// For the sample's rank or polychoric correlations. `rows` are the sample's, less any covariates.
void use_correlations(const Sample& sample, const Matrix& rows, std::span<const int> training,
                      const Vector& stand_ins, Fold& fold, const std::atomic<bool>* stop);

// Replaces held-out rows with gaps by a root of their pairwise moments. What they cannot tell comes
// from the training rows.
void close_held_out_gaps(Fold& fold);

}  // namespace eagl
