#include "core/linalg/matrix.hpp"

namespace eagl {

Matrix to_dense(const SparseSymmetric& matrix) {
  Matrix dense = Matrix::Zero(matrix.size, matrix.size);
  for (const auto& [row, column, value] : matrix.entries) {
    dense(row, column) = value;
    dense(column, row) = value;
  }
  return dense;
}

SparseSymmetric to_sparse(const Matrix& matrix) {
  SparseSymmetric sparse{static_cast<int>(matrix.cols()), {}};
  for (int column = 0; column < sparse.size; ++column) {
    for (int row = 0; row <= column; ++row) {
      if (matrix(row, column) != 0) {
        sparse.entries.push_back({row, column, matrix(row, column)});
      }
    }
  }
  return sparse;
}

}  // namespace eagl
