#pragma once

#include <span>

#include "core/linalg/matrix.hpp"
#include "core/linalg/random.hpp"

// What makes Gaussian rows less kind. Each draws the same numbers whatever its parameters, so that
// the samples along a sweep differ by the parameter alone.
namespace eagl {

// Turns N(0, Σ) into the multivariate t whose covariance is Σ: each row is multiplied by
// √((df - 2) / χ²_df). `df` is above 2.
void make_heavy_tailed(Matrix& rows, double df, RandomStream stream);

struct Contamination {
  double share = 0;  // the probability that a row, or a cell, is replaced
  bool by_cell = false;
  double scale = 10;
};

// A replaced value of variable j is an independent N(0, scale² / ω_jj).
void contaminate(Matrix& rows, const SparseSymmetric& precision, const Contamination& contamination,
                 RandomStream stream);

// Turns each run of `length` rows into a stationary series, x_t = φ x_(t-1) + √(1 - φ²) e_t, where
// the e_t are the given rows. Each row keeps their covariance.
void make_autocorrelated(Matrix& rows, double phi, Index length);

// Each run of `length` rows is a subject, and `levels` has a row for each. A row e becomes
// √(1 - icc) e + √icc level, and so keeps the covariance that the two share.
void add_subject_levels(Matrix& rows, const Matrix& levels, double icc, Index length);

// Both take variable j to be N(0, deviations[j]²), and give it the skewness `skew`.
//
// The first makes it a shifted lognormal with the same mean and variance. The second cuts it into
// the answers 1 to `count`, at the thresholds Φ⁻¹(k / count) + δ, with the δ that has this
// skewness.
void skew_margins(Matrix& rows, std::span<const double> deviations, double skew);
void cut_into_categories(Matrix& rows, std::span<const double> deviations, int count, double skew);

// Each value becomes NaN with the probability `rate`. If `by_first`, the first variable is
// complete, and the probability in a row is 2 · rate · (r - ½) / n, where r is that variable's mean
// rank.
void remove_values(Matrix& rows, double rate, bool by_first, RandomStream stream);

}  // namespace eagl
