#pragma once

#include "core/linalg/matrix.hpp"
#include "core/sample/random.hpp"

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

}  // namespace eagl
