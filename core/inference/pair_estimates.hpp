#pragma once

// Two estimators of every partial correlation. Both list the pairs by column and then row. `n` is
// the number of rows less the number of covariates.

#include <atomic>
#include <limits>
#include <vector>

#include "core/inference/node_regression.hpp"
#include "core/linalg/matrix.hpp"

namespace eagl {

// Fewer variables than this are not worth sharing among threads.
inline constexpr int kParallelVariables = 100;

// Where the partial correlation is zero, r √(df / (variance (1 - r²))) follows Student's t.
struct PairEstimate {
  double r = std::numeric_limits<double>::quiet_NaN();  // NaN if there is no estimate
  double df = 0;
  double variance = 1;  // relative to that of a sample partial correlation
};

// The sample partial correlations given all other variables. A variable that takes part in a linear
// dependence has none, and no variable has if the matrix is indefinite.
std::vector<PairEstimate> estimate_given_all(const Matrix& correlations, double n);

// Regresses each variable on the neighbours that a graphical lasso and forward selection give it.
// Empty if the graphical lasso has no solution.
std::vector<NodeRegression> pilot_regressions(const Matrix& correlations, double n,
                                              double variance_factor,
                                              const std::atomic<bool>* stop);

std::vector<PairEstimate> estimate_given_neighbours(const Matrix& correlations, double n,
                                                    const std::vector<NodeRegression>& nodes,
                                                    const std::atomic<bool>* stop);

}  // namespace eagl
