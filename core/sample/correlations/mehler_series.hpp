#pragma once

// An item's level is the number of its thresholds z that its error exceeds, and each row has its
// own z. By Mehler's formula, the levels of two items whose errors correlate by ρ have the
// covariance
//
//   Σ_k ρ^k b_k b'_k,   b_k = Σ_z φ(z) h_(k-1)(z) / √k,
//
// where h are the orthonormal Hermite polynomials. A continuous variable is its own error: its b_1
// is 1, and the other b are 0.

#include <atomic>
#include <vector>

#include "core/linalg/matrix.hpp"
#include "core/sample/correlations/ordered_probit.hpp"

namespace eagl {

constexpr int kMehlerTerms = 40;

// One variable. All is 0 in a row that lacks it, and in every row if it is constant.
struct MehlerSeries {
  Vector residuals;
  Eigen::ArrayXXd thresholds;  // empty for a continuous variable
  Eigen::ArrayXXd latest;      // φ(z) h(z), for the latest h and the one before
  Eigen::ArrayXXd earlier;

  // b_k, for k = 1, 2, ... in turn. Afterwards `latest` is -∂b_k/∂z.
  Vector next(int k);
};

// For `design` and a continuous variable's `values`, see conditional_polychoric(). An item's
// regression, on the rows that have it and on √n times the design, is written to `fit`.
MehlerSeries mehler_series(const Vector& values, bool ordinal, const Matrix& design,
                           ProbitFit& fit);

// For each pair, the ρ at which the covariance, summed over the rows, equals the sum of the
// products of the residuals.
Matrix mehler_correlations(std::vector<MehlerSeries> series, const std::atomic<bool>* stop);

}  // namespace eagl
