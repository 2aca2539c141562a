#pragma once

// Eigenvalues here are those of the correlations, so that units do not matter.

#include <atomic>

#include "core/linalg/matrix.hpp"

namespace eagl {

// Variables without variance count as independent of the others. NaN stays NaN.
Matrix correlations_of(const Matrix& covariance);

// The smallest eigenvalue if it is negative by more than rounding, and otherwise 0.
double negative_eigenvalue(const Matrix& covariance);

// Fills in the entries that are NaN, so that the matrix is positive semidefinite if any values can
// make it so. If it is not, moves to the nearest matrix that is. Returns negative_eigenvalue() as
// it was before that move.
double make_semidefinite(Matrix& covariance, const std::atomic<bool>* stop = nullptr);

bool is_singular(const Matrix& covariance);

}  // namespace eagl
