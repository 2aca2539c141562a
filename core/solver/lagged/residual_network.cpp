#include "core/solver/lagged/residual_network.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/solver/certificate_timing.hpp"

namespace eagl {

ResidualNetwork::ResidualNetwork(int size)
    : s_(size, size),
      limits_(size, size),
      w_(size, size),
      betas_(size, size),
      diagonals_(size, 1),
      work_(size, 2),
      state_{size,      s_.stride(),   s_.data(),         limits_.data(),
             w_.data(), betas_.data(), diagonals_.data(), work_.data()},
      kernels_(lagged_kernels()),
      unpadded_(size, size),
      problem_{.size = size, .covariance = CovarianceView::of_matrix(unpadded_.data(), size)},
      members_(size),
      precision_{.size = size} {
  std::iota(members_.begin(), members_.end(), 0);
}

void ResidualNetwork::set_penalty(double lambda, const double* weights, bool on_diagonal) {
  const int size = state_.size;
  problem_.lasso.lambda = lambda;
  problem_.lasso.weights = weights;
  problem_.diagonal.assign(size, {.lasso = on_diagonal ? lambda : 0});
  for (int j = 0; j < size; ++j) {
    std::copy_n(problem_.lasso_column(j), size, limits_.data() + j * state_.stride);
  }
  limits_.view().diagonal().fill(HUGE_VAL);
}

void ResidualNetwork::set_diagonal() {
  w_.view().diagonal() = s_.view().diagonal().array() + problem_.diagonal.front().lasso;
}

// Every entry moves towards zero by the share that all penalties allow. A pair without a penalty
// would allow none, and is then put back.
void ResidualNetwork::restart() {
  const auto limits = limits_.flat();
  const double share = (limits > 0).select(limits / s_.flat().abs(), 1).minCoeff();
  w_.flat() = (limits > 0).select((1 - std::min(share, 1.0)) * s_.flat(), s_.flat());
  set_diagonal();
  betas_.flat().setZero();
}

void ResidualNetwork::start_cold(const PaddedMatrix& s) {
  s_.flat() = s.flat();
  restart();
}

void ResidualNetwork::follow(const PaddedMatrix& s) {
  w_.flat() = s.flat() + (w_.flat() - s_.flat()).min(limits_.flat()).max(-limits_.flat());
  s_.flat() = s.flat();
  set_diagonal();
}

void ResidualNetwork::start_from(const ResidualNetwork& other) {
  w_.flat() = s_.flat() = other.s_.flat();
  set_diagonal();
  betas_.flat() = (limits_.flat() > 0).select(0, other.betas_.flat());
}

double ResidualNetwork::sweep(double accuracy) {
  constexpr double kAccuracyOfRestart = 1e-6;  // so that its own errors cannot make W indefinite
  double error = kernels_.sweep_network(state_, accuracy);
  if (std::isnan(error)) {
    restart();
    error = kernels_.sweep_network(state_, std::min(accuracy, kAccuracyOfRestart));
  }
  const double largest = (diagonals_.view().array() * w_.view().diagonal().array()).maxCoeff();
  return largest < kUnboundedDiagonal ? error : NAN;
}

// An entry is the mean of what its two columns have, or zero if they disagree on its sign.
Certificate ResidualNetwork::certify(const std::atomic<bool>* stop) {
  const auto betas = betas_.view();
  const double* diagonals = state_.diagonals;
  precision_.entries.clear();
  for (int j = 0; j < state_.size; ++j) {
    for (int i = 0; i < j; ++i) {
      if (betas(i, j) != 0 && betas(i, j) * betas(j, i) > 0) {
        precision_.entries.push_back(
            {i, j, -(betas(i, j) * diagonals[j] + betas(j, i) * diagonals[i]) / 2});
      }
    }
    precision_.entries.push_back({j, j, diagonals[j]});
  }
  unpadded_ = s_.view();
  return certifier_.certify(problem_, members_, precision_.entries, stop);
}

void ResidualNetwork::transfer(StateStream& stream) {
  for (const PaddedMatrix* matrix : {&s_, &w_, &betas_}) {
    matrix->transfer(stream);
  }
  stream.matrix(precision_);
}

}  // namespace eagl
