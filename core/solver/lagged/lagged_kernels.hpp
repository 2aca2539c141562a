#pragma once

// The inner loops of the lagged solver. Both of its steps are coordinate descent on dense columns,
// which are aligned, and padded with zeros up to their stride.

#include <cstddef>

namespace eagl {

// The graphical lasso's state: p columns of each matrix.
struct NetworkState {
  int size = 0;
  std::size_t stride = 0;
  const double* s = nullptr;
  const double* limits = nullptr;  // the penalty on each entry, and ∞ on the diagonal
  double* w = nullptr;
  double* betas = nullptr;      // -ω_ij / ω_jj, and 0 on the diagonal
  double* diagonals = nullptr;  // ω_jj
  double* work = nullptr;       // two columns
};

// The autoregression's state. A column has the q values that belong to one variable of y.
struct LagState {
  int size = 0;  // q
  std::size_t stride = 0;
  const double* gram = nullptr;         // S_xx
  const double* reciprocals = nullptr;  // of its diagonal
  const double* crossed = nullptr;      // S_xy
  const double* own = nullptr;          // S_yy, with the network's stride
  double* coefficients = nullptr;       // B'
  double* residuals = nullptr;          // R'
  double* work = nullptr;               // two columns, and then q of the network's
};

struct LaggedKernels {
  // One sweep over the columns of W, whose diagonal it leaves alone. Returns the largest change on
  // the scale of correlations, or NaN if W is not positive definite.
  double (*sweep_network)(const NetworkState& network, double accuracy);

  // One pass over B. Returns the largest change on the scale of the certificate.
  double (*pass_over_lags)(const LagState& lags, const NetworkState& network, double lambda);

  // Computes R from B.
  void (*refresh_residuals)(const LagState& lags, int p);

  // Writes S(B), with the network's stride.
  void (*residual_covariance)(const LagState& lags, int p, std::size_t stride, double* s);
};

const LaggedKernels& lagged_kernels();

}  // namespace eagl
