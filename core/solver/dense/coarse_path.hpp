#pragma once

// A quick approximation to the path of a lasso problem whose penalties are all proportional to λ.
// It keeps S and W in 16-bit fixed point, as correlations. A step to the next λ extrapolates W from
// the two points before, and then usually takes one sweep (slab_sweep.hpp). Nothing is inverted, so
// nothing is certified. Θ is read from the columns' regressions, Θ_ij = -β_ij θ_jj, and is not
// quite symmetric.
//
// One sweep from a poor start could leave W far from its optimum, and later steps would build on
// that. So there is a guard: the sweeps go on while any of them moves an entry by more than a set
// share of λ, and the path gives up if they do not settle, or if λ is too small for 16 bits.

#include <atomic>
#include <vector>

#include "core/linalg/matrix.hpp"
#include "core/linalg/state_stream.hpp"
#include "core/solver/dense/old_columns.hpp"
#include "core/solver/dense/slab_sweep.hpp"
#include "core/solver/problem.hpp"

namespace eagl {

class CoarsePath {
 public:
  static constexpr double kLongestStep = 1.15;

  static double memory_needed(double size);

  // Takes S from the problem, and starts where the graph is empty.
  CoarsePath(const Problem& problem, const std::atomic<bool>* stop);

  // Takes one step to the problem's λ, up or down. It should change λ by no more than kLongestStep
  // times. With `finely`, the sweeps go on while fixed point lets them gain. Returns the number of
  // sweeps, or 0 if the guard has given up.
  int step(const Problem& problem, bool finely);

  double lambda() const { return lambda_; }

  // Σ L_ij |Θ_ij|, with the diagonal.
  double penalty() const;

  // tr(T Θ), for T = H'H and for a T that is given.
  double trace_with_rows(const Matrix& rows) const;
  double trace_with(const Matrix& covariance) const;

  std::int64_t edges() const;

  // The mean of Θ and its transpose.
  SparseSymmetric precision() const;

  // Writes W as one component of the dense solver, and returns the slots.
  std::vector<Slot> write_covariance(float* values) const;

  void transfer(StateStream& stream);

 private:
  struct Column {
    WorkingSet<float> set;
    double scale = 0;   // 1 / √S_jj
    double lasso = 0;   // on the diagonal
    double theta = 0;   // Θ_jj
    int variable = -1;  // or -1 for padding
  };

  void load_covariance(const Problem& problem);
  void set_penalties(const Problem& problem);
  const Fixed* limits_of(const Problem& problem, int j) const;
  WorkingSet<float>& renew_set(const Problem& problem, int j);
  void predict(const Problem& problem, double stretch);
  void start_safely(const Problem& problem);
  double sweep(const Problem& problem, double accuracy);

  template <class Term>
  double sum_over_columns(const Term& term) const;

  const std::atomic<bool>* stop_;
  int size_ = 0;  // with padding
  std::size_t stride_ = 0;
  std::vector<int> places_;  // of the variables among the columns
  std::vector<Column> columns_;
  std::vector<float> diagonal_;
  Buffer<Fixed> s_;
  Buffer<Fixed> w_;
  Buffer<Fixed> before_;  // W at the point before
  Buffer<Fixed> errors_;
  Buffer<Fixed> shared_limits_;  // of every column, if they are the same
  bool shares_limits_ = false;
  double lambda_ = 0;
  double last_step_ = 0;     // the latest change in λ
  double least_lambda_ = 0;  // λ between the variables of largest variance, as a correlation
};

}  // namespace eagl
