#include <cmath>
#include <stdexcept>

#include "core/inference/edge_tests.hpp"

namespace eagl {

// For standardised elliptical rows, E z_i² z_j² = factor × (1 + 2 ρ_ij²), and the same factor
// multiplies the variance of every partial correlation. Leaving out i = j keeps it at 1 for
// independent variables of any shape.
double kurtosis_factor(const Matrix& rows, const Matrix& correlations) {
  if (rows.cols() != correlations.cols()) {
    throw std::invalid_argument("the rows and their correlations differ in the number of columns");
  }
  const auto n = static_cast<double>(rows.rows());
  const auto p = static_cast<double>(rows.cols());

  double products = 0;  // of z_i² z_j², over the rows and over i < j
  Vector earlier = Vector::Zero(rows.rows());
  for (const auto& column : rows.colwise()) {
    const Vector squares = n * column.stableNormalized().cwiseAbs2();
    products += squares.dot(earlier);
    earlier += squares;
  }

  // The mean of Gaussian rows with these sample correlations, and about their standard error.
  const double squared = correlations.squaredNorm();
  const double gaussian = (p * (p - 1) + 2 * (squared - p)) * (n - 1) / (n + 1);
  const double error = std::sqrt(8 / n) * squared / gaussian;
  const double factor = 2 * products / n / gaussian;
  return p > 1 && factor > 1 + error ? factor : 1;
}

}  // namespace eagl
