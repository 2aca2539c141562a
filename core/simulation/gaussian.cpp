#include "core/simulation/gaussian.hpp"

#include <Eigen/SparseCholesky>
#include <mutex>
#include <stdexcept>

namespace eagl {

using SparseMatrix = Eigen::SparseMatrix<double>;

// Ω(variables, variables) = LL'.
struct Gaussian::Factor {
  SparseMatrix lower;  // each column starts at the diagonal
  Eigen::VectorXi variables;

  mutable std::once_flag measured;
  mutable std::vector<double> deviations;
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
  const auto factor = std::make_shared<Factor>();
  factor->lower = cholesky.matrixL().nestedExpression();
  factor->variables = cholesky.permutationPinv().indices();
  factor_ = factor;
}

Matrix Gaussian::draw(Index n, RandomStream stream) const {
  Matrix rows(n, factor_->lower.cols());
  stream.fill_normal({rows.data(), rows.data() + rows.size()});
  correlate(rows);
  return rows;
}

// The rows of the identity turn into a root of the covariance matrix.
const std::vector<double>& Gaussian::deviations() const {
  std::call_once(factor_->measured, [this] {
    constexpr Index kRowsAtOnce = 64;
    const Index p = factor_->lower.cols();
    std::vector<double>& all = factor_->deviations;
    all.assign(p, 0);
    for (Index first = 0; first < p; first += kRowsAtOnce) {
      Matrix rows = Matrix::Zero(std::min(kRowsAtOnce, p - first), p);
      for (Index i = 0; i < rows.rows(); ++i) {
        rows(i, first + i) = 1;
      }
      correlate(rows);
      for (Index j = 0; j < p; ++j) {
        all[j] += rows.col(j).squaredNorm();
      }
    }
    std::ranges::transform(all, all.begin(), [](double variance) { return std::sqrt(variance); });
  });
  return factor_->deviations;
}

// Solves L'x = z by back substitution, for all rows at once.
void Gaussian::correlate(Matrix& rows) const {
  const SparseMatrix& lower = factor_->lower;
  const Eigen::VectorXi& variables = factor_->variables;
  for (Index j = lower.cols() - 1; j >= 0; --j) {
    auto column = rows.col(variables(j));
    SparseMatrix::InnerIterator entry(lower, j);
    const double pivot = entry.value();
    while (++entry) {
      column -= entry.value() * rows.col(variables(entry.row()));
    }
    column *= 1 / pivot;
  }
}

}  // namespace eagl
