#pragma once

#include <span>
#include <vector>

#include "core/linalg/matrix.hpp"
#include "core/solver/solver.hpp"

namespace eagl {

// The graphical lasso as other packages pose it, on an S that is taken as it is:
// minimise  -log det Ω + tr(SΩ) + γ Σ w_ij |ω_ij|  at falling values of γ, each from the last.
class LassoPath {
 public:
  // Both matrices are p × p, and must outlive the path. Without weights, each is 1.
  LassoPath(const double* covariance, int p, bool penalize_diagonal,
            std::span<const double> weights = {});

  // Throws InvalidInput if a variable's precision would be 0 or infinite.
  const Solution& solve(double gamma, const SolveOptions& options);

  // Starts from a caller's p × p matrices, which need not be near the solution or each other.
  const Solution& solve_from(std::span<const double> covariance, std::span<const double> precision,
                             double gamma, const SolveOptions& options);

  // tr(SΩ) + γ Σ w_ij |ω_ij| at the last γ, which is p at the solution.
  double linear_terms(const SparseSymmetric& precision) const;

 private:
  void normalise_weights();
  void set_gamma(double gamma);
  const Solution& solve_shrunk(double shrink, const SolveOptions& options);

  bool penalize_diagonal_;
  std::span<const double> given_weights_;
  std::vector<double> weights_;  // over the typical one
  double typical_weight_ = 1;
  double gamma_ = 0;
  Problem problem_;
  Solver solver_;
  Solution solution_;
};

// tr(SΩ), for a symmetric S of Ω's size.
double trace_with(const double* covariance, const SparseSymmetric& precision);

// All p × p values, or none if there is no positive definite estimate.
std::vector<double> covariance_of_estimate(const SparseSymmetric& precision,
                                           const std::atomic<bool>* stop);

}  // namespace eagl
