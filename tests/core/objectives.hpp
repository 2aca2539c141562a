#pragma once

// The objectives as the paper prints them, with a KKT check and a slow solver. Nothing here uses
// the code under test.

#include <string>

#include "core/linalg/matrix.hpp"

namespace eagl::test {

// -entropy log det Ω + tr(SΩ) + Σ lasso_ij |Ω - T|_ij + Σ square_ij (Ω - T)²_ij
struct Objective {
  Matrix covariance;
  double entropy = 1;
  Matrix lasso;
  Matrix square;
  Matrix target;
};

Objective printed_objective(const std::string& method, const Matrix& covariance, double gamma,
                            double alpha, bool penalize_diagonal = true);

// The largest violation of the optimality conditions, each over entropy √(W_ii W_jj). It is ∞
// unless Ω is exactly symmetric and positive definite.
double kkt_violation(const Objective& objective, const Matrix& precision);

// By the alternating direction method of multipliers (Boyd et al. 2011, section 6.5).
Matrix solve_slowly(const Objective& objective);

// Rows with a common factor and a chain, and variances that differ.
Matrix random_rows(int n, int p, unsigned seed);

Matrix covariance_of(const Matrix& rows);

double plain_log_det(const Matrix& matrix);

Matrix plain_inverse(const Matrix& matrix);

}  // namespace eagl::test
