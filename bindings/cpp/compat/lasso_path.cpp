#include "bindings/cpp/compat/lasso_path.hpp"

#include <algorithm>
#include <cmath>

#include "core/estimators/inversion.hpp"
#include "core/notes/message.hpp"
#include "core/sample/semidefinite.hpp"

namespace eagl {

LassoPath::LassoPath(const double* covariance, int p, bool penalize_diagonal,
                     std::span<const double> weights)
    : penalize_diagonal_(penalize_diagonal), given_weights_(weights) {
  problem_.size = p;
  problem_.covariance = CovarianceView::of_matrix(covariance, p);
  problem_.diagonal.resize(p);
  if (!weights.empty()) {
    normalise_weights();
  }
}

// The solver takes its first steps from λ, which must therefore be a typical penalty.
void LassoPath::normalise_weights() {
  weights_.assign(given_weights_.begin(), given_weights_.end());
  std::vector<double> usual;
  std::ranges::copy_if(weights_, std::back_inserter(usual),
                       [](double weight) { return weight > 0 && std::isfinite(weight); });
  if (usual.empty()) {
    typical_weight_ = 0;
  } else {
    const auto middle = usual.begin() + (std::ssize(usual) - 1) / 2;
    std::ranges::nth_element(usual, middle);
    typical_weight_ = *middle;
    for (double& weight : weights_) {
      weight /= typical_weight_;
    }
  }
  problem_.lasso.weights = weights_.data();
}

void LassoPath::set_gamma(double gamma) {
  gamma_ = gamma;
  problem_.lasso.lambda = std::min(gamma * typical_weight_, 1e100);
  for (int j = 0; j < problem_.size; ++j) {
    const Index at = j * (Index{problem_.size} + 1);
    const double weight = given_weights_.empty() ? 1 : given_weights_[at];
    const double penalty = penalize_diagonal_ ? gamma * weight : 0;
    if (!std::isfinite(penalty) || !(problem_.covariance(j, j) + penalty > 0)) {
      refuse_input("", "variable ", j + 1, " has the variance ", problem_.covariance(j, j),
                   " and the penalty ", penalty, ", so its precision is 0 or infinite");
    }
    problem_.diagonal[j].lasso = penalty;
  }
}

const Solution& LassoPath::solve_shrunk(double shrink, const SolveOptions& options) {
  if (gamma_ > 0 || !weights_.empty()) {
    solver_.solve(problem_, solution_, std::max(shrink, 1e-3), options, solution_);
    return solution_;
  }
  const int p = problem_.size;
  solution_ = {.precision = invert_covariance(
                   Matrix::Map(problem_.covariance.stored_column(0), p, p), options.stop)};
  if (!solution_.precision.entries.empty()) {
    solution_.certificate = certify(problem_, solution_.precision, options.stop);
  }
  if (solution_.certificate.kkt <= options.tol) {
    solution_.status = Status::converged;
  }
  return solution_;
}

const Solution& LassoPath::solve(double gamma, const SolveOptions& options) {
  // An inverse is no start for the solver.
  if (gamma_ == 0 && weights_.empty()) {
    solution_ = {};
  }
  const double before = problem_.lasso.lambda;
  set_gamma(gamma);
  return solve_shrunk(before > 0 ? problem_.lasso.lambda / before : 1, options);
}

const Solution& LassoPath::solve_from(std::span<const double> covariance,
                                      std::span<const double> precision, double gamma,
                                      const SolveOptions& options) {
  const Index p = problem_.size;
  if (std::ssize(covariance) != p * p || std::ssize(precision) != p * p) {
    refuse_input("start", "each matrix to start from must be ", p, " by ", p);
  }
  const auto w = Matrix::Map(covariance.data(), p, p);
  const auto omega = Matrix::Map(precision.data(), p, p);
  if (!w.allFinite() || !omega.allFinite() ||
      std::min(w.diagonal().minCoeff(), omega.diagonal().minCoeff()) <= 0) {
    refuse_input("start", "each matrix to start from must be finite, with a positive diagonal");
  }
  set_gamma(gamma);

  solution_ = {.precision = to_sparse(omega), .status = Status::converged};
  const Index stride = column_stride<float>(problem_.size);
  auto kept = Eigen::MatrixXf::Map(solution_.covariance.values.reserve(stride * p), stride, p);
  kept.setZero();
  kept.topRows(p) = correlations_of(w).cast<float>();
  double feasible_share = 1;  // of the way from S to W
  for (int j = 0; j < p; ++j) {
    solution_.covariance.slots.push_back(
        {.place = j, .offset = static_cast<std::size_t>(j * stride), .scale = std::sqrt(w(j, j))});
    const double* limits = problem_.lasso_column(j);
    for (int i = 0; i < j; ++i) {
      const double gap = std::abs(w(i, j) - problem_.covariance(i, j));
      if (limits[i] > 0 && gap * feasible_share > limits[i]) {
        feasible_share = limits[i] / gap;
      }
    }
  }
  return solve_shrunk(feasible_share, options);
}

double LassoPath::linear_terms(const SparseSymmetric& precision) const {
  double total = trace_with(problem_.covariance.stored_column(0), precision);
  for (const auto& [row, column, value] : precision.entries) {
    const double weight = weights_.empty() ? 1 : weights_[Index{column} * precision.size + row];
    total += std::abs(value) *
             (row == column ? problem_.diagonal[row].lasso : 2 * weight * problem_.lasso.lambda);
  }
  return total;
}

double trace_with(const double* covariance, const SparseSymmetric& precision) {
  double trace = 0;
  for (const auto& [row, column, value] : precision.entries) {
    trace += (row == column ? 1 : 2) * value * covariance[Index{column} * precision.size + row];
  }
  return trace;
}

std::vector<double> covariance_of_estimate(const SparseSymmetric& precision,
                                           const std::atomic<bool>* stop) {
  SparseInverse inverse;
  if (precision.entries.empty() || !inverse.invert(precision.size, precision.entries, stop)) {
    return {};
  }
  const Index p = precision.size;
  std::vector<double> covariance(p * p);
  for (int j = 0; j < p; ++j) {
    for (int i = 0; i <= j; ++i) {
      covariance[j * p + i] = covariance[i * p + j] = inverse(i, j);
    }
  }
  return covariance;
}

}  // namespace eagl
