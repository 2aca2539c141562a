#include <cmath>
#include <stdexcept>

#include "core/inference/edge_tests.hpp"

namespace eagl {

// For standardised elliptical rows, E z_i² z_j² = factor × (1 + 2 ρ_ij²), and the same factor
// multiplies the variance of every partial correlation. Leaving out i = j keeps it at 1 for
// independent variables of any shape.
SampleShape measure_shape(const Matrix& rows, const Matrix& correlations) {
  if (rows.cols() != correlations.cols()) {
    throw std::invalid_argument("the rows and their correlations differ in the number of columns");
  }
  const auto n = static_cast<double>(rows.rows());
  const auto p = static_cast<double>(rows.cols());
  if (n < 3 || p < 2) {
    return {};
  }

  SampleShape shape;
  double products = 0;  // of z_i² z_j², over the rows and over i < j
  Vector earlier = Vector::Zero(rows.rows());
  for (Index j = 0; j < rows.cols(); ++j) {
    const Vector z = std::sqrt(n) * rows.col(j).stableNormalized();
    products += z.cwiseAbs2().dot(earlier);
    earlier += z.cwiseAbs2();
    shape.margins.push_back(
        {.skewness = z.cwiseAbs2().dot(z) / n, .kurtosis = z.cwiseAbs2().squaredNorm() / n});
  }

  // The mean of Gaussian rows with these sample correlations, and about its standard error.
  const double squared = correlations.squaredNorm();
  const double gaussian = (p * (p - 1) + 2 * (squared - p)) * (n - 1) / (n + 1);
  const double error = std::sqrt(8 / n) * squared / gaussian;
  const double factor = 2 * products / n / gaussian;
  shape.variance_factor = factor > 1 + error ? factor : 1;

  // Gaussian variables have standard errors of about √(6 / n) and √(24 / n).
  for (auto& [skewness, kurtosis] : shape.margins) {
    const double excess = kurtosis / shape.variance_factor - 3;
    skewness = std::abs(skewness) > 2.5 * std::sqrt(6 / (n + 6)) ? skewness : 0;
    kurtosis = excess > 2.5 * std::sqrt(24 / n) ? excess : 0;
  }
  return shape;
}

}  // namespace eagl
