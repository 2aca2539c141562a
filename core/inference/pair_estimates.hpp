#pragma once

// Two estimators of every partial correlation. Both list the pairs by column and then row. `n` is
// the number of rows less the number of covariates.

#include <atomic>
#include <limits>
#include <vector>

#include "core/linalg/matrix.hpp"

namespace eagl {

// A variable is a linear function of others if they leave less than this share of its variance.
inline constexpr double kCollinearVariance = 1e-9;

// Where the partial correlation is zero, r √(df / (variance (1 - r²))) follows Student's t.
struct PairEstimate {
  double r = std::numeric_limits<double>::quiet_NaN();  // NaN if there is no estimate
  double df = 0;
  double variance = 1;  // relative to that of a sample partial correlation
};

// The sample partial correlations given all other variables. A variable that takes part in a linear
// dependence has none, and no variable has if the matrix is indefinite.
std::vector<PairEstimate> estimate_given_all(const Matrix& correlations, double n);

// For each variable, those that it is regressed on.
using Neighbourhoods = std::vector<std::vector<int>>;

// At most `limit` neighbours in the graphical lasso at λ, strongest first. Empty if it has no
// solution.
Neighbourhoods pilot_neighbourhoods(const Matrix& correlations, double lambda, Index limit,
                                    const std::atomic<bool>* stop);

// From the least-squares regression of each variable on its neighbours.
std::vector<PairEstimate> estimate_given_neighbours(const Matrix& correlations, double n,
                                                    const Neighbourhoods& neighbourhoods,
                                                    const std::atomic<bool>* stop);

}  // namespace eagl
