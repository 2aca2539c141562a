#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/solver/dense/simd.hpp"

namespace eagl {

// Coordinate descent on a lasso so small that it stays in scalar registers, where a SIMD solver
// would spend its time on reductions. The Gram matrix is that of the selection. Improves β, and
// returns the fit if a few passes bring a measure of its residual under `accuracy`.
template <int Size, class Real>
std::optional<SmallFit<Real>> solve_tiny_lasso(const ChosenColumns<Real>& selected,
                                               const SmallLasso<Real>& lasso, Real accuracy) {
  const Real* s = lasso.s;
  const Real* lambda = lasso.lambda;
  Real beta[Size];
  std::copy_n(lasso.beta, Size, beta);
  Real gram[Size][Size];
  Real reciprocals[Size];
  Real slopes[Size];
  for (int b = 0; b < Size; ++b) {
    slopes[b] = s[b];
    for (int a = 0; a < Size; ++a) {
      gram[b][a] = selected(b)[selected.columns[a]];
      slopes[b] -= gram[b][a] * beta[a];
    }
    reciprocals[b] = 1 / gram[b][b];
  }

  // A lasso that needs more passes has strong correlations, which the general solver handles
  // better.
  constexpr int kMostPasses = 6;
  for (int pass = 0; pass < kMostPasses; ++pass) {
    // Each coordinate is optimal until a later one moves, so those moves measure the residual.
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
      SmallFit<Real> fit{residual, 0, false};
      for (int a = 0; a < Size; ++a) {
        lasso.beta[a] = beta[a];
        fit.explained += beta[a] * (s[a] - slopes[a]);
        fit.has_idle |= std::abs(slopes[a]) < kIdleShare * lambda[a];
      }
      return fit;
    }
  }
  std::copy_n(beta, Size, lasso.beta);
  return std::nullopt;
}

}  // namespace eagl
