#pragma once

#include <Eigen/Core>

#include "core/linalg/sparse_symmetric.hpp"

namespace eagl {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using Index = Eigen::Index;

// The most variables for which p² fits the 32-bit indices of LAPACK, rounded down.
constexpr int kLargestDense = 40'000;

Matrix to_dense(const SparseSymmetric& matrix);

// Reads the upper triangle.
SparseSymmetric to_sparse(const Matrix& matrix);

}  // namespace eagl
