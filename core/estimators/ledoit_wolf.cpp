#include "core/estimators/ledoit_wolf.hpp"

#include <algorithm>

#include "core/linalg/dense.hpp"

namespace eagl {

Matrix ledoit_wolf_covariance(const Matrix& centred_rows) {
  const auto n = static_cast<double>(centred_rows.rows());
  Matrix covariance;
  cross_product(centred_rows, 1 / n, covariance);
  const double mean_variance = covariance.diagonal().mean();
  if (!(mean_variance > 0)) {
    return covariance;
  }

  // δ = min(1, Σₖ ‖xₖxₖ' - S‖² / n² ‖S - μI‖²), in units of μ so that fourth powers stay in range.
  const Index p = covariance.cols();
  const double distance = (covariance / mean_variance - Matrix::Identity(p, p)).squaredNorm();
  const double fourth_moment =
      (centred_rows.rowwise().squaredNorm() / mean_variance).squaredNorm() / n;
  const double noise = (fourth_moment - (covariance / mean_variance).squaredNorm()) / n;
  const double shrinkage = distance > 0 ? std::clamp(noise / distance, 0.0, 1.0) : 0;

  covariance *= 1 - shrinkage;
  covariance.diagonal().array() += shrinkage * mean_variance;
  return covariance;
}

}  // namespace eagl
