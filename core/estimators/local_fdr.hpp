#pragma once

#include "core/linalg/matrix.hpp"

namespace eagl {

// Keeps the diagonal, and the entries whose partial correlation has a local false discovery rate
// below 0.1 (Strimmer 2008). Reads the upper triangle, whose diagonal must be positive.
SparseSymmetric sparsify_by_local_fdr(const Matrix& precision);

}  // namespace eagl
