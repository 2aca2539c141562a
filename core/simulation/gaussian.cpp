#include "core/simulation/gaussian.hpp"

#include <Eigen/SparseCholesky>
#include <stdexcept>
#include <vector>

namespace eagl {

using SparseMatrix = Eigen::SparseMatrix<double>;

// Ω(variables, variables) = LL'.
struct Gaussian::Factor {
  SparseMatrix lower;  // each column starts at the diagonal
  Eigen::VectorXi variables;
};

Gaussian::Gaussian(const SparseSymmetric& precision) {
  SparseMatrix upper(precision.size, precision.size);
  upper.reserve(std::ssize(precision.entries));
  auto entry = precision.entries.begin();
  for (int column = 0; column < precision.size; ++column) {
    upper.startVec(column);
    for (; entry != precision.entries.end() && entry->column == column; ++entry) {
      upper.insertBack(entry->row, column) = entry->value;
    }
  }
  upper.finalize();

  const Eigen::SimplicialLLT<SparseMatrix, Eigen::Upper> cholesky(upper);
  if (cholesky.info() != Eigen::Success ||
      !cholesky.matrixL().nestedExpression().coeffs().allFinite()) {
    throw std::invalid_argument("the true precision matrix is not positive definite");
  }
  factor_ = std::make_shared<const Factor>(
      Factor{cholesky.matrixL().nestedExpression(), cholesky.permutationPinv().indices()});
}

// Solves L'x = z by back substitution, for all rows at once.
Matrix Gaussian::draw(Index n, RandomStream stream) const {
  const auto& [lower, variables] = *factor_;
  Matrix rows(n, lower.cols());
  stream.fill_normal({rows.data(), rows.data() + rows.size()});

  for (Index j = lower.cols() - 1; j >= 0; --j) {
    auto column = rows.col(variables(j));
    SparseMatrix::InnerIterator entry(lower, j);
    const double pivot = entry.value();
    while (++entry) {
      column -= entry.value() * rows.col(variables(entry.row()));
    }
    column *= 1 / pivot;
  }
  return rows;
}

}  // namespace eagl
