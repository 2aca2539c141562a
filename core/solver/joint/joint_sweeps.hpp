#pragma once

// Block coordinate ascent on the dual of the joint problem, as in the graphical lasso. It keeps K
// matrices W, and updates the same column of all of them at once. That takes one small problem
// (JointColumn) on the column's working set, which the networks share. The new column of W_k is
// -W_k θ_k / d_k, with (1 + q_k / d_k) / d_k on the diagonal. This keeps W_k positive definite
// however inexact θ is. Each d may at most double in one visit, so W need not be feasible, and the
// sweeps can go on from the state that any other penalties have left.
//
// The variables are scaled to a mean variance of 1, which gives each pair a weight of its own.

#include <atomic>
#include <vector>

#include "core/linalg/buffer.hpp"
#include "core/linalg/state_stream.hpp"
#include "core/solver/dense/simd.hpp"
#include "core/solver/joint/joint_kernels.hpp"

namespace eagl {

template <class Real>
class JointSweeps {
 public:
  // It refers to the problem, whose penalties may change between sweeps.
  explicit JointSweeps(const JointProblem& problem);

  // Starts without edges, from each S shrunk towards its diagonal.
  void start_cold();

  template <class Other>
  void start_from(const JointSweeps<Other>& other);

  // Solves each column to that accuracy. Returns the largest change in W or violation that is left,
  // or NaN if W has lost its definiteness to rounding.
  double sweep(double accuracy, const std::atomic<bool>* stop);

  // The largest d s_jj, which is 1 for a variable without edges or penalties.
  double largest_diagonal() const;

  // The estimates, in the problem's units. An entry is the mean of what its two columns have, or
  // zero if they disagree on its sign.
  void extract(std::vector<SparseSymmetric>& precisions) const;

  void transfer(StateStream& stream);

 private:
  template <class Other>
  friend class JointSweeps;

  struct Column {
    std::vector<int> rows;     // rising
    std::vector<Real> thetas;  // for each network, a padded run of values on those rows
    double curvature = 1;

    std::size_t stride() const { return padded<Real>(static_cast<int>(rows.size())); }
  };

  Real* column_of(const Buffer<Real>& matrices, int network, int j) const {
    return matrices.data() + network * square_ + std::size_t{1} * j * stride_;
  }

  double penalised_variance(int network, int j) const;
  double visit(int j, double accuracy);
  void prepare_column(int j);
  double solve_column(int j, double accuracy);
  double revise_rows(int j);
  double store_column(int j);

  const JointProblem& problem_;
  const int size_;
  const int count_;
  const int length_;
  const int stride_;
  const std::size_t square_;
  const SweepKernels<Real> dense_;
  const JointKernels<Real> kernels_;
  const std::vector<double> ones_;
  std::vector<double> scales_;
  Buffer<Real> s_;

  Buffer<Real> w_;
  std::vector<Column> columns_;
  std::vector<double> diagonals_;  // the K values of d for each column

  // For one visit.
  PairMinimiser minimiser_;
  std::vector<Real> reciprocals_;
  JointTerms<Real> terms_;
  LazyGrams<Real> lazy_;
  std::vector<double> least_variances_, variances_, caps_, explained_, scalar_work_;
  Buffer<Real> pair_weights_, targets_, sizes_, shrink_work_, small_;
  std::vector<Real> factors_, old_thetas_;
  std::vector<int> listed_, old_rows_, padded_rows_;
};

}  // namespace eagl
