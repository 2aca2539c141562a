#include "core/solver/inverse_trace.hpp"

#include <Eigen/Cholesky>

#include "core/matrix.hpp"

namespace eagl {

std::optional<InverseTrace> inverse_trace(const SparseSymmetric& a, const SparseSymmetric& b) {
  const Eigen::LLT<Matrix> factor(to_dense(a));
  if (factor.info() != Eigen::Success) {
    return std::nullopt;
  }
  return InverseTrace{2 * factor.matrixLLT().diagonal().array().log().sum(),
                      factor.solve(to_dense(b)).trace()};
}

std::optional<double> log_det(const SparseSymmetric& a) {
  const auto result = inverse_trace(a, a);
  return result ? std::optional(result->log_det) : std::nullopt;
}

}  // namespace eagl
