#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>

namespace eagl {

// Coordinate descent on a lasso so small that it stays in scalar registers, where a SIMD solver
// would spend its time on reductions. The Gram matrix is w[offsets[b] + rows[a]]. Improves β, and
// returns a measure of its residual if a few passes bring that under `accuracy`.
template <int Size, class Real>
std::optional<Real> solve_tiny_lasso(const Real* w, const std::size_t* offsets, const int* rows,
                                     const Real* s, const Real* lambda, Real accuracy, Real* beta) {
  Real gram[Size][Size];
  Real reciprocals[Size];
  Real slopes[Size];
  for (int b = 0; b < Size; ++b) {
    slopes[b] = s[b];
    for (int a = 0; a < Size; ++a) {
      gram[b][a] = w[offsets[b] + rows[a]];
      slopes[b] -= gram[b][a] * beta[a];
    }
    reciprocals[b] = 1 / gram[b][b];
  }

  for (int pass = 0; pass < 6; ++pass) {
    // What the later coordinates move is what the earlier ones are left to make up.
    Real residual = 0;
    for (int b = 0; b < Size; ++b) {
      const Real pull = slopes[b] + gram[b][b] * beta[b];
      const Real best = (pull - std::min(std::max(pull, -lambda[b]), lambda[b])) * reciprocals[b];
      const Real step = best - beta[b];
      beta[b] = best;
      for (int a = 0; a < Size; ++a) {
        slopes[a] -= step * gram[b][a];
      }
      residual += b > 0 ? std::abs(step) : 0;
    }
    if (residual <= accuracy) {
      return residual;
    }
  }
  return std::nullopt;
}

}  // namespace eagl
