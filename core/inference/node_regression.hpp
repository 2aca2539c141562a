#pragma once

// Least squares on a correlation matrix.

#include <vector>

#include "core/linalg/matrix.hpp"

namespace eagl {

// A variable is a linear function of others if they leave less than this share of its variance.
inline constexpr double kCollinearVariance = 1e-9;

// The regression of variable i on its neighbours, with residual e. The last four vectors have an
// entry for each variable j.
struct NodeRegression {
  std::vector<int> neighbours;
  Vector coefficients;  // of the neighbours
  double variance = 0;  // of e
  Vector covariances;   // cov(e, j)
  Vector slopes;        // the coefficient of j, once it is among the neighbours
  Vector spreads;       // var(j | the neighbours other than j)
  std::vector<char> is_neighbour;
};

// Regresses i on the candidates, except those that are linear functions of earlier ones. Then,
// while there are fewer than `limit` neighbours, adds the variable that explains the largest share
// of the residual variance, if that is above `least_share`.
NodeRegression regress_on_neighbours(const Matrix& correlations, int i,
                                     const std::vector<int>& candidates, Index limit,
                                     double least_share);

struct ConditionalCorrelation {
  double r = 0;    // NaN if either variable is a linear function of those given
  Index rank = 0;  // of those given
};

ConditionalCorrelation correlation_given(const Matrix& correlations, int i, int j,
                                         const std::vector<int>& given);

}  // namespace eagl
