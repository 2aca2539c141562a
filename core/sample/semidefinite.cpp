#include "core/sample/semidefinite.hpp"

#include <algorithm>
#include <limits>

#include "core/linalg/dense.hpp"
#include "core/linalg/stop.hpp"
#include "core/solver/inverse_trace.hpp"

namespace eagl {
namespace {

double rounding_at(Index p) {
  return 1e-13 * static_cast<double>(p);
}

// Minimises the squared distance to the matrices whose eigenvalues are all kMargin or more, over
// the unknown entries, by Nesterov's gradient method. Aiming inside the cone ends the search early.
// A step costs p³, so large matrices get few.
void fill_unknown(Matrix& covariance, const std::atomic<bool>* stop) {
  constexpr double kMargin = 0.02;
  const Index p = covariance.rows();
  const Eigen::ArrayXXd unknown = covariance.array().isNaN().cast<double>();
  Matrix current = covariance.array().isNaN().select(0, correlations_of(covariance));
  Matrix previous = current;
  Matrix lift;

  const int steps = static_cast<int>(std::clamp(4e8 / p / p / p, 5.0, 200.0));
  for (int step = 0; step < steps; ++step) {
    throw_if_stopped(stop);
    Eigensystem system = eigensystem(current);
    if (system.values[0] >= 0) {
      break;
    }
    system.values = (kMargin - system.values.array()).reverse().eval();
    system.vectors = system.vectors.rowwise().reverse().eval();
    cross_product(positive_root(system), 1, lift);
    lift.array() *= unknown;
    if (lift.cwiseAbs().maxCoeff() < 1e-5) {
      break;
    }

    const Matrix next = current + lift;
    current = next + step / (step + 3.0) * (next - previous);
    previous = next;
  }

  const Vector deviations = covariance.diagonal().cwiseSqrt();
  covariance = covariance.array().isNaN().select(
      current.cwiseProduct(deviations * deviations.transpose()), covariance);
}

}  // namespace

Matrix correlations_of(const Matrix& covariance) {
  const auto variances = covariance.diagonal().array();
  const Vector inverses = (variances > 0).select(variances.rsqrt(), 0);
  Matrix correlations = inverses.asDiagonal() * covariance * inverses.asDiagonal();
  correlations.triangularView<Eigen::StrictlyLower>() = correlations.transpose();
  correlations.diagonal().setOnes();
  return correlations;
}

// A factorisation settles the usual case for a tenth of the cost of the eigenvalues.
double negative_eigenvalue(const Matrix& covariance) {
  const double rounding = rounding_at(covariance.rows());
  Matrix correlations = correlations_of(covariance);
  correlations.diagonal().array() += rounding;
  if (log_det(to_sparse(correlations))) {
    return 0;
  }
  correlations.diagonal().setOnes();
  const double smallest = eigenvalues(correlations)[0];
  return smallest < -rounding ? smallest : 0;
}

double make_semidefinite(Matrix& covariance, const std::atomic<bool>* stop) {
  if (covariance.hasNaN()) {
    fill_unknown(covariance, stop);
  }
  throw_if_stopped(stop);
  const double eigenvalue = negative_eigenvalue(covariance);
  if (eigenvalue < 0) {
    covariance = nearest_psd(covariance);
  }
  return eigenvalue;
}

bool is_singular(const Matrix& covariance) {
  const Vector values = eigenvalues(correlations_of(covariance));
  return values[0] <= values.maxCoeff() * static_cast<double>(values.size()) * 4 *
                          std::numeric_limits<double>::epsilon();
}

}  // namespace eagl
