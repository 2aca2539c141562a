#include "core/solver/inverse_trace.hpp"

#include "core/solver/sparse_inverse.hpp"

namespace eagl {

std::optional<InverseTrace> inverse_trace(const SparseSymmetric& a, const SparseSymmetric& b) {
  SparseInverse inverse;
  const auto log_det = inverse.invert(a.size, a.entries);
  if (!log_det) {
    return std::nullopt;
  }

  double trace = 0;
  for (const auto& [row, column, value] : b.entries) {
    trace += (row == column ? 1 : 2) * value * inverse(row, column);
  }
  return InverseTrace{*log_det, trace};
}

std::optional<double> log_det(const SparseSymmetric& a) {
  return SparseInverse().invert(a.size, a.entries);
}

}  // namespace eagl
