#pragma once

#include <atomic>

#include "core/linalg/matrix.hpp"

namespace eagl {

// The inverse; without entries if the matrix is singular to within rounding, in any units.
SparseSymmetric invert_covariance(const Matrix& covariance, const std::atomic<bool>* stop);

}  // namespace eagl
