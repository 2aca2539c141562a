#pragma once

#include "core/linalg/matrix.hpp"

namespace eagl {

// Up to this size symmetric_ql() is about as fast as LAPACK, and never waits for another thread.
constexpr Index kLargestQl = 256;

// The ascending eigenvalues of a finite symmetric matrix, of which it reads the lower triangle.
// With `vectors`, it overwrites the matrix with the eigenvectors.
Vector symmetric_ql(Matrix& matrix, bool vectors);

}  // namespace eagl
