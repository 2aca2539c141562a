#pragma once

// The inner loops of EM, compiled for each instruction set.

#include <span>

namespace eagl {

// Inverts a symmetric matrix in place, and returns its log determinant. That is NaN if it is not
// positive definite. It is made for small matrices.
double invert_by_sweeps(double* matrix, int size);

// out[k] = the dot product of `vector` with column columns[k] of a matrix with `size` rows.
void dot_with_columns(const double* vector, const double* matrix, int size,
                      std::span<const int> columns, double* out);

}  // namespace eagl
