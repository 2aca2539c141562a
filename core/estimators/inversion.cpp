#include "core/estimators/inversion.hpp"

#include "core/solver/dense/sparse_inverse.hpp"

namespace eagl {

SparseSymmetric invert_covariance(const Matrix& covariance, const std::atomic<bool>* stop) {
  const int p = static_cast<int>(covariance.cols());
  SparseSymmetric precision{p, {}};
  SparseInverse inverse;
  if (!inverse.invert(p, to_sparse(covariance).entries, stop)) {
    return precision;
  }

  // S_jj Ω_jj = 1 / (1 - R²), where R² is that of variable j on all the others.
  constexpr double kMostInflation = 1e12;
  for (int j = 0; j < p; ++j) {
    if (!(inverse(j, j) * covariance(j, j) < kMostInflation)) {
      return precision;
    }
  }

  for (int j = 0; j < p; ++j) {
    for (int i = 0; i <= j; ++i) {
      if (inverse(i, j) != 0) {
        precision.entries.push_back({i, j, inverse(i, j)});
      }
    }
  }
  return precision;
}

}  // namespace eagl
