#pragma once

#include "core/linalg/matrix.hpp"

namespace eagl {

Vector product(const SparseSymmetric& matrix, const Vector& x);

// tr(A B), for a symmetric A.
double trace_of_product(const Eigen::Ref<const Matrix>& a, const SparseSymmetric& b);

// Both by Lanczos iteration in O(p) memory, to about 1e-10 of the spectral norm, or 1e-4
// past kLargestDense variables.
double smallest_eigenvalue(const SparseSymmetric& matrix);
double spectral_norm(const SparseSymmetric& matrix);

}  // namespace eagl
