#include "core/applications/portfolio.hpp"

#include "core/linalg/sparse_algebra.hpp"

namespace eagl {

Vector minimum_variance_weights(const SparseSymmetric& precision) {
  const Vector sums = product(precision, Vector::Ones(precision.size));
  return sums / sums.sum();
}

}  // namespace eagl
