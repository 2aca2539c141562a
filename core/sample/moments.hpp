#pragma once

// Covariances that are not the cross product of complete rows.

#include <atomic>
#include <span>

#include "core/sample/sample.hpp"

namespace eagl {

// With fewer rows in common, a pair's covariance is unknown.
constexpr int kFewestSharedRows = 3;

// How many rows each pair of columns shares. With `subjects`, the count is the divisor that makes
// the products of spread_within_subjects() unbiased. It is 0 if the pair is not seen to vary
// together.
Matrix shared_rows(const Matrix& rows, std::span<const int> subjects = {});

// The sum of the products of each pair of columns over the rows that have both, over its count.
Matrix mean_products(const Matrix& centred, const Matrix& counts);

// Both turn a fold whose rows are centred and scaled into one with `given`. `stand_ins` holds the
// variance of each variable that is constant in the training rows, and otherwise 0.
void use_pairwise_moments(const Sample& sample, std::span<const int> training,
                          const Vector& stand_ins, Fold& fold, const std::atomic<bool>* stop);

// For the sample's rank or polychoric correlations. `rows` are the sample's, less any covariates.
void use_correlations(const Sample& sample, const Matrix& rows, std::span<const int> training,
                      const Vector& stand_ins, Fold& fold, const std::atomic<bool>* stop);

// Replaces the held-out rows by what they add to the whole sample's S, which `whole` gives on the
// fold's scale. That is a jackknife pseudo-value, and for a mean it is exactly their own mean.
void score_by_pseudo_value(const Sample& sample, std::span<const int> training, const Matrix& whole,
                           Fold& fold);

// Replaces held-out rows with gaps by a root of their pairwise moments. What they cannot tell comes
// from the training rows. `subjects` are those of the held-out rows.
void close_held_out_gaps(std::span<const int> subjects, Fold& fold);

}  // namespace eagl
