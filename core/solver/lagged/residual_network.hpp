#pragma once

// A graphical lasso whose S keeps changing, as that of an autoregression's residuals does. When S
// or λ changes, W keeps its distance from S as far as the penalty allows. That is feasible and
// close to the solution, but may be indefinite. Then the sweep starts again from S shrunk towards
// its diagonal, which never is.

#include <atomic>

#include "core/linalg/buffer.hpp"
#include "core/linalg/matrix.hpp"
#include "core/linalg/state_stream.hpp"
#include "core/solver/dense/certificate.hpp"
#include "core/solver/lagged/lagged_kernels.hpp"

namespace eagl {

// A matrix whose columns are aligned, and padded with zeros.
class PaddedMatrix {
 public:
  PaddedMatrix(Index rows, Index columns) : rows_(rows), columns_(columns) {
    std::fill_n(values_.reserve(count()), count(), 0.0);
  }

  std::size_t stride() const { return padded<double>(static_cast<int>(rows_)); }
  double* data() const { return values_.data(); }
  Eigen::Map<Matrix, 0, Eigen::OuterStride<>> view() const {
    return {data(), rows_, columns_, Eigen::OuterStride<>(static_cast<Index>(stride()))};
  }
  Eigen::Map<Eigen::ArrayXd, Eigen::Aligned> flat() const { return {data(), count()}; }
  void transfer(StateStream& stream) const { stream.bytes(data(), count() * sizeof(double)); }

 private:
  Index count() const { return static_cast<Index>(stride()) * columns_; }

  Index rows_;
  Index columns_;
  Buffer<double> values_;
};

class ResidualNetwork {
 public:
  explicit ResidualNetwork(int size);

  // It refers to the weights, which are p × p or null. S must be set after this.
  void set_penalty(double lambda, const double* weights, bool on_diagonal);

  // Either starts afresh at S, or moves W with it.
  void start_cold(const PaddedMatrix& s);
  void follow(const PaddedMatrix& s);

  // Keeps the edges of `other`, and starts from its S.
  void start_from(const ResidualNetwork& other);

  // Returns the largest change in W, or NaN if there is no solution.
  double sweep(double accuracy);

  // Sets precision().
  Certificate certify(const std::atomic<bool>* stop);

  const SparseSymmetric& precision() const { return precision_; }
  const NetworkState& state() const { return state_; }
  const PaddedMatrix& covariance() const { return s_; }
  double variance(int j) const { return w_.view()(j, j); }

  void transfer(StateStream& stream);

 private:
  void restart();
  void set_diagonal();

  PaddedMatrix s_, limits_, w_, betas_, diagonals_, work_;
  NetworkState state_;
  const LaggedKernels kernels_;

  Matrix unpadded_;
  Problem problem_;
  std::vector<int> members_;
  Certifier certifier_;
  SparseSymmetric precision_;
};

}  // namespace eagl
