#pragma once

#include <Eigen/Core>

#include "core/linalg/sparse_symmetric.hpp"

namespace eagl {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using Index = Eigen::Index;

Matrix to_dense(const SparseSymmetric& matrix);

// Reads the upper triangle.
SparseSymmetric to_sparse(const Matrix& matrix);

}  // namespace eagl
