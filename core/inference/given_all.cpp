#include <cmath>

#include "core/inference/pair_estimates.hpp"
#include "core/linalg/dense.hpp"

namespace eagl {

// The pseudo-inverse has the right entries for the variables that have no weight in the null space.
std::vector<PairEstimate> estimate_given_all(const Matrix& correlations, double n) {
  const Index p = correlations.rows();
  std::vector<PairEstimate> estimates(p * (p - 1) / 2);
  const Eigensystem system = eigensystem(correlations);
  if (system.values(0) < -kCollinearVariance) {
    return estimates;
  }

  const Index rank = (system.values.array() > kCollinearVariance).count();
  const Vector null_weights = system.vectors.leftCols(p - rank).rowwise().squaredNorm();
  Matrix precision;
  cross_product(system.values.tail(rank).cwiseSqrt().cwiseInverse().asDiagonal() *
                    system.vectors.rightCols(rank).transpose(),
                1, precision);

  auto estimate = estimates.begin();
  for (Index j = 0; j < p; ++j) {
    for (Index i = 0; i < j; ++i, ++estimate) {
      if (null_weights(i) + null_weights(j) < kCollinearVariance) {
        *estimate = {.r = -precision(i, j) / std::sqrt(precision(i, i) * precision(j, j)),
                     .df = n - static_cast<double>(rank)};
      }
    }
  }
  return estimates;
}

}  // namespace eagl
