#pragma once

// Estimates of the correlations of a Gaussian vector that is seen through increasing functions.
// `rows` is n × p, finite but for NaN where a value is missing, and each pair of variables uses the
// rows that have both. A result is exactly symmetric with a unit diagonal, but need not be positive
// semidefinite. A pair is NaN if it shares under two rows, or a variable is constant on them.

#include <atomic>
#include <span>
#include <vector>

#include "core/linalg/matrix.hpp"

namespace eagl {

// Whole numbers with at most 7 distinct values, NaN aside.
bool is_ordinal(std::span<const double> values);

// The work for a pair grows with the product of their numbers of levels, and past this many a
// variable is as good as continuous.
constexpr int kMostDeclaredLevels = 200;

// At most that many distinct values of any kind.
bool can_be_ordinal(std::span<const double> values);

// 2 sin(πρ / 6), for Spearman's ρ of the mean ranks within the shared rows.
Matrix spearman_correlations(const Matrix& rows, const std::atomic<bool>* stop);

// sin(πτ / 2), for Kendall's τ-b.
Matrix kendall_correlations(const Matrix& rows, const std::atomic<bool>* stop);

// Two-step estimates, inside (-1, 1): polychoric for two ordinal variables, polyserial for one and
// Pearson's for none. A variable's thresholds, or its mean and variance, come from all its values.
// Throws std::invalid_argument if a variable that is marked ordinal cannot be.
Matrix polychoric_correlations(const Matrix& rows, const std::vector<bool>& ordinal,
                               const std::atomic<bool>* stop);

}  // namespace eagl
