#include "objectives.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <random>
#include <stdexcept>

namespace eagl::test {

Objective printed_objective(const std::string& method, const Matrix& covariance, double gamma,
                            double alpha, bool penalize_diagonal) {
  const Index p = covariance.cols();
  Matrix on = Matrix::Constant(p, p, gamma);
  on.diagonal() *= penalize_diagonal ? 1 : 0;
  const Matrix off = Matrix::Zero(p, p);
  const Matrix target = Matrix::Identity(p, p) * static_cast<double>(p) / covariance.trace();
  const double entropy = 1 + (1 - alpha) * gamma;

  const std::pair<std::string, Objective> objectives[] = {
      {"glasso", {covariance, 1, on, off, off}},
      {"eagl", {covariance, entropy, alpha * on, off, off}},
      {"gen", {covariance, 1, alpha * on, (1 - alpha) * on, off}},
      {"t-gen", {covariance, 1, alpha * on, (1 - alpha) / 2 * on, target}},
      {"gridge", {covariance, 1, off, on, off}},
      {"t-gridge", {covariance, 1, off, on / 2, target}},
      {"t-eagl", {covariance, entropy, alpha * on, off, target}},
      {"ea-gridge", {covariance, entropy, off, alpha * on, off}}};
  for (const auto& [name, objective] : objectives) {
    if (name == method) {
      return objective;
    }
  }
  throw std::logic_error("no objective for " + method);
}

double kkt_violation(const Objective& objective, const Matrix& precision) {
  if (precision != precision.transpose() || precision.llt().info() != Eigen::Success) {
    return HUGE_VAL;
  }
  const Matrix inverse = plain_inverse(precision);

  double largest = 0;
  for (Index j = 0; j < precision.cols(); ++j) {
    for (Index i = 0; i < precision.rows(); ++i) {
      // The target here and in the code under test may differ in the last digit.
      double offset = precision(i, j) - objective.target(i, j);
      offset = std::abs(offset) < 1e-14 * objective.target(i, j) ? 0 : offset;
      const double gradient = objective.covariance(i, j) - objective.entropy * inverse(i, j) +
                              2 * objective.square(i, j) * offset;
      const double lasso = objective.lasso(i, j);
      const double violation = offset > 0   ? std::abs(gradient + lasso)
                               : offset < 0 ? std::abs(gradient - lasso)
                                            : std::abs(gradient) - lasso;
      largest = std::max(largest, violation / objective.entropy / std::sqrt(inverse(i, i)) /
                                      std::sqrt(inverse(j, j)));
    }
  }
  return largest;
}

Matrix solve_slowly(const Objective& objective) {
  const Index p = objective.covariance.cols();
  Matrix sparse = Matrix::Identity(p, p);
  Matrix dual = Matrix::Zero(p, p);
  for (int iteration = 0; iteration < 100000; ++iteration) {
    const Eigen::SelfAdjointEigenSolver<Matrix> eigen(sparse - dual - objective.covariance);
    const Eigen::ArrayXd d = eigen.eigenvalues();
    const Vector values = (d + (d.square() + 4 * objective.entropy).sqrt()) / 2;
    const Matrix smooth =
        eigen.eigenvectors() * values.asDiagonal() * eigen.eigenvectors().transpose();

    const Matrix previous = sparse;
    const Eigen::ArrayXXd offset = smooth + dual - objective.target;
    const Eigen::ArrayXXd shrunk = (offset.abs() - objective.lasso.array()).max(0) * offset.sign();
    sparse = objective.target.array() + shrunk / (1 + 2 * objective.square.array());
    dual += smooth - sparse;
    if ((smooth - sparse).norm() + (sparse - previous).norm() < 1e-10) {
      return sparse;
    }
  }
  throw std::runtime_error("the slow solver did not converge");
}

Matrix random_rows(int n, int p, unsigned seed) {
  std::mt19937 engine(seed);
  const auto noise = [&] { return (static_cast<double>(engine()) / 4294967296.0 - 0.5) * 3.5; };
  Matrix rows(n, p);
  for (int i = 0; i < n; ++i) {
    const double factor = noise();
    double chain = 0;
    for (int j = 0; j < p; ++j) {
      chain = 0.6 * chain + noise();
      rows(i, j) = (chain + 0.3 * factor) * (0.6 + 0.1 * (j % 5));
    }
  }
  return rows;
}

Matrix covariance_of(const Matrix& rows) {
  const Matrix centred = rows.rowwise() - rows.colwise().mean();
  const Matrix product = centred.transpose() * centred / static_cast<double>(rows.rows());
  return (product + product.transpose()) / 2;
}

double plain_log_det(const Matrix& matrix) {
  return 2 * matrix.llt().matrixLLT().diagonal().array().log().sum();
}

Matrix plain_inverse(const Matrix& matrix) {
  return matrix.llt().solve(Matrix::Identity(matrix.rows(), matrix.cols()));
}

}  // namespace eagl::test
