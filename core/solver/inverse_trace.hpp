#pragma once

#include <optional>

#include "core/linalg/sparse_symmetric.hpp"

namespace eagl {

struct InverseTrace {
  double log_det = 0;  // of A
  double trace = 0;    // tr(A⁻¹ B)
};

// In a component of more than kLargestKept variables, a correlation of A⁻¹ and a variable's
// share of log det may be off by so much.
constexpr double kInverseError = 1e-6;

// Nothing if A is not positive definite. Throws TooDense if a component needs a dense inverse that
// does not fit in the memory.
std::optional<InverseTrace> inverse_trace(const SparseSymmetric& a, const SparseSymmetric& b);

std::optional<double> log_det(const SparseSymmetric& a);

}  // namespace eagl
