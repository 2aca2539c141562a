#pragma once

// A sparse vector autoregression, with a sparse network of its residuals (Rothman, Levina and Zhu
// 2010). Let y hold the p variables, and x their q earlier values. The problem is to minimise
//
//   -log det Ω + tr(S(B) Ω) + 2 λ_B ‖B‖₁ + λ Σ_{i≠j} v_ij |ω_ij|,
//
// where S(B) is the covariance of y - B x. A sweep over the columns of Ω takes turns with a pass of
// coordinate descent over B. The pass keeps R = S_yx - B S_xx up to date, and the gradient in B is
// -2 Ω R. The certificate is the larger of Ω's own and the largest Newton step in one entry b_cr,
// times √(ω_cc S_xx,rr). The problem is not convex, so this shows only a stationary point.
//
// If x can predict some variable exactly, the objective has no lower bound unless λ also covers the
// diagonal. A solve that heads that way has diverged.

#include <array>

#include "core/solver/lagged/residual_network.hpp"

namespace eagl {

class LaggedSolver {
 public:
  // `covariance` is that of y and then x. It refers to any weights v.
  LaggedSolver(const Matrix& covariance, int p, const double* pair_weights,
               bool penalises_diagonal);

  // Each solve starts from the last. Of the options, it takes `tol` and `stop`.
  ComponentSummary solve(double lambda, double lambda_lags, const SolveOptions& options);

  // These belong to the last solve, if its certificate was finite.
  const ResidualNetwork& network() const { return network_; }
  auto coefficients() const { return coefficients_.view(); }  // B', which is q × p

  // The least -log det Ω + tr(S(B) Ω) over the Ω that have its graph, or ∞ if there is no least.
  double refitted_loss(const SolveOptions& options);

  void transfer(StateStream& stream);

  // In bytes, without the covariance itself.
  static double memory_needed(double p, double q);

 private:
  void start(double lambda, double lambda_lags);
  bool follow_coefficients();
  double improve_coefficients(double lambda_lags, double accuracy);
  double check_coefficients(double lambda_lags);

  const int p_;
  const double* pair_weights_;
  const bool penalises_diagonal_;
  const LaggedKernels kernels_;
  PaddedMatrix own_, crossed_, gram_, reciprocals_;

  PaddedMatrix coefficients_, residuals_, work_, covariance_;
  LagState state_;
  ResidualNetwork network_;

  // The penalties of the last solves that converged in a row, the latest first, and how B changed
  // between them.
  int solved_ = 0;
  std::array<std::array<double, 2>, 2> penalties_{};
  PaddedMatrix earlier_;

  Matrix slopes_;
  Matrix graph_weights_;  // 0 on the graph, and ∞ elsewhere
  ResidualNetwork refit_;
};

}  // namespace eagl
