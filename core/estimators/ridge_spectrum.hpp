#pragma once

#include "core/linalg/matrix.hpp"

namespace eagl {

// The ridge estimate in closed form. If S - ρT has the eigenvalue d, then Θ has the eigenvalue
// 2 / (d + √(d² + 4ρ)) on the same eigenvector.
class RidgeSpectrum {
 public:
  // Decomposes a symmetric matrix M.
  static RidgeSpectrum of_matrix(const Matrix& matrix);

  // Decomposes M = X'X / n through XX' / n, which is smaller when n < p.
  static RidgeSpectrum of_rows(const Matrix& rows);

  // Moves to the estimate for S - ρT = M - shift I.
  void solve(double ridge, double shift);

  double log_det() const;

  // tr(H Θ H'). Every call must pass the same H.
  double trace(const Matrix& rows);

  // The eigenvectors are exact for M + E, so Θ is exact for S + E. This is ‖E‖ / λ_min(Θ⁻¹).
  double kkt_bound() const;

  void form(Matrix& precision) const;

 private:
  Index null_dimension() const { return basis_.cols() - basis_.rows(); }

  Matrix basis_;         // eigenvectors as rows; those that are left out have the eigenvalue 0
  Vector values_;        // of M
  double residual_ = 0;  // ‖E‖
  Vector thetas_;
  double null_theta_ = 0;
  Vector energies_;  // ‖H v‖² for each row v of the basis
  double total_energy_ = -1;
};

}  // namespace eagl
