#include "core/estimators/ridge_spectrum.hpp"

#include <cmath>

#include "core/linalg/dense.hpp"
#include "core/solver/problem.hpp"

namespace eagl {

RidgeSpectrum RidgeSpectrum::of_matrix(const Matrix& matrix) {
  const Eigensystem system = eigensystem(matrix);
  RidgeSpectrum spectrum;
  spectrum.basis_ = system.vectors.transpose();
  spectrum.values_ = system.values;
  spectrum.residual_ =
      (product(matrix, system.vectors) - system.vectors * system.values.asDiagonal()).blueNorm();
  return spectrum;
}

RidgeSpectrum RidgeSpectrum::of_rows(const Matrix& rows) {
  const auto n = static_cast<double>(rows.rows());
  Matrix gram;
  cross_product(rows.transpose(), 1 / n, gram);
  RidgeSpectrum spectrum = of_matrix(gram);

  // Centring leaves eigenvalues that are zero but for rounding.
  const Index null = (spectrum.values_.array() <= 1e-13 * spectrum.values_.maxCoeff()).count();
  const Index rank = rows.rows() - null;
  spectrum.residual_ += spectrum.values_.head(null).blueNorm();
  spectrum.values_ = spectrum.values_.tail(rank).eval();

  const Vector lengths = (n * spectrum.values_).cwiseSqrt();
  spectrum.basis_ =
      product(lengths.cwiseInverse().asDiagonal() * spectrum.basis_.bottomRows(rank), rows);
  return spectrum;
}

void RidgeSpectrum::solve(double ridge, double shift) {
  const EntryPenalty penalty{.ridge = ridge};
  thetas_ = values_.unaryExpr([&](double value) { return penalty.minimiser(value - shift); });
  null_theta_ = null_dimension() > 0 ? penalty.minimiser(-shift) : 0;
}

double RidgeSpectrum::log_det() const {
  const double null_part = null_dimension() > 0 ? null_dimension() * std::log(null_theta_) : 0;
  return thetas_.array().log().sum() + null_part;
}

double RidgeSpectrum::trace(const Matrix& rows) {
  if (total_energy_ < 0) {
    energies_ = product(basis_, rows.transpose()).rowwise().squaredNorm();
    total_energy_ = rows.squaredNorm();
  }
  return thetas_.dot(energies_) + null_theta_ * (total_energy_ - energies_.sum());
}

double RidgeSpectrum::kkt_bound() const {
  return residual_ * (null_dimension() > 0 ? null_theta_ : thetas_.maxCoeff());
}

// Θ = θ₀ I + V' diag(θ - θ₀) V, where θ ≤ θ₀ if there is a null space and θ₀ = 0 if there is none.
void RidgeSpectrum::form(Matrix& precision) const {
  const Vector roots = (thetas_.array() - null_theta_).abs().sqrt();
  cross_product(roots.asDiagonal() * basis_, null_dimension() > 0 ? -1 : 1, precision);
  precision.diagonal().array() += null_theta_;
}

}  // namespace eagl
