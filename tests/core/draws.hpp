#pragma once

#include <vector>

#include "core/linalg/dense.hpp"
#include "core/simulation/gaussian.hpp"
#include "core/simulation/models.hpp"

namespace eagl::test {

inline RandomStream stream(int seed) {
  return {static_cast<std::uint64_t>(seed), "test", {}, ""};
}

inline Matrix normal_matrix(Index rows, Index columns, int seed) {
  Matrix matrix(rows, columns);
  stream(seed).fill_normal({matrix.data(), matrix.data() + matrix.size()});
  return matrix;
}

inline double largest_difference(const Matrix& a, const Matrix& b) {
  return (a - b).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

// Numbered from 1, as in the paper.
inline SparseSymmetric paper_truth(int number, int p, int seed = 1) {
  const std::vector<Model> models = {
      {"band"},      {"band", {{"values", {1, 0.5, 0.35}}}},    {"blocks"},
      {"rotations"}, {"erdos-renyi", {{"probability", {0.1}}}}, {"scale-free"},
      {"hubs"}};
  return true_precision(models.at(number - 1), p, stream(seed));
}

// V f(Λ) V'
template <typename Function>
Matrix map_eigenvalues(const Matrix& matrix, Function f) {
  const Eigensystem system = eigensystem(matrix);
  return product(system.vectors * system.values.unaryExpr(f).asDiagonal(),
                 system.vectors.transpose());
}

// The ridge estimate from 100 rows of a model.
inline Matrix ridge_estimate(const SparseSymmetric& truth, double rho, int seed) {
  Matrix covariance;
  cross_product(Gaussian(truth).draw(100, stream(seed)), 0.01, covariance);
  return map_eigenvalues(covariance,
                         [=](double d) { return 2 / (d + std::sqrt(d * d + 4 * rho)); });
}

}  // namespace eagl::test
