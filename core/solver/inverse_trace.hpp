#pragma once

#include <optional>

#include "core/linalg/sparse_symmetric.hpp"

namespace eagl {

struct InverseTrace {
  double log_det = 0;  // of A
  double trace = 0;    // tr(A⁻¹ B)
};

// Nothing if A is not positive definite.
std::optional<InverseTrace> inverse_trace(const SparseSymmetric& a, const SparseSymmetric& b);

std::optional<double> log_det(const SparseSymmetric& a);

}  // namespace eagl
