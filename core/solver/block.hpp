#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/solver/buffer.hpp"
#include "core/solver/old_columns.hpp"
#include "core/solver/problem.hpp"
#include "core/solver/simd.hpp"
#include "core/solver/sparse_inverse.hpp"
#include "core/solver/working_set.hpp"

namespace eagl {

// A point to start from: W = S + shrink (W_old - S), and Θ_old. Both W_old and S are positive
// semidefinite, and so is W; if the penalty has shrunk by the same factor, it is dual feasible too.
struct Start {
  OldCovariance old;
  std::span<const Entry> precision;  // numbered by place in the block
  double shrink = 1;
  SparseInverse* inverse = nullptr;  // of Θ_old, to serve as W_old where that is not kept

  // A bold start is nearer the solution, but need not be positive definite. Off the graph it is
  // W_old + lead (W_old - W_older), moved into the feasible set.
  bool bold = false;
  OldCovariance older;
  double lead = 0;

  // A cold start is from a diagonal W_old.
  bool warm() const { return old.slots != nullptr || inverse != nullptr; }
};

// 1 / Θ_jj is the Schur complement of W_jj, so any finite Θ_jj keeps W positive definite. Bounding
// its growth in one update lets the sweeps start from a W that is not dual feasible.
constexpr double kMostGrowth = 8;

// One connected problem and its dual iterate W, in units that put W's diagonal near 1.
template <class Real>
struct Block {
  struct Column {
    WorkingSet<Real> set;
    double scale = 1;     // what the variable is divided by
    double variance = 0;  // S_jj
    EntryPenalty penalty;
    double theta = 1;
    double most_theta = 0;  // that the next update may give
  };

  SweepKernels<Real> kernels{};
  int size = 0;
  std::size_t stride = 0;
  double ridge = 0;
  double lambda = 0;        // a typical λ
  double least_lambda = 0;  // λ between the variables of largest variance
  Real* w = nullptr;
  Real* s = nullptr;
  Real* limits = nullptr;               // null where they are worked out for each update instead
  std::vector<double> inverse_squares;  // 1 / scale²
  std::vector<Column> columns;          // at least `size`

  // How far each column may be from its optimum: what its last update left, or what those of other
  // columns have since done to it.
  Real* doubts = nullptr;

  // Squares for the members of those names. `s` may be where the start's inverse is.
  struct Storage {
    Real* w;
    Real* s;
    Real* limits;
  };

  // No ℓ₁ weight is taken to be under `floor`, in the block's units. It refers to the problem and
  // the members from now on.
  void load(const Problem& problem, std::span<const int> members, const Start& start, double floor,
            const Storage& storage);

  // Again, after its storage was lent.
  void load_covariance();

  // Column j of λ, but ∞ on the diagonal and in the working set: no violation is there. Unless they
  // are stored, it is valid until this thread asks for another.
  Real* limits_of(int j) { return limits != nullptr ? limits + j * stride : compute_limits(j); }

  // Θ in the problem's units, numbered by place in the block.
  void extract(std::vector<Entry>& entries);

 private:
  void load_diagonal();
  void fill_column(const double* values, int j, double low, Real* out) const;
  void fill_limits(int j, Real* out) const;
  Real* compute_limits(int j);
  void start_cold();
  void list_neighbours(std::span<const Entry> precision);
  Real* load_penalties(int j);
  void start_warm(const Start& start, int j, Real* limit);
  void start_from_inverse(SparseInverse& inverse, Real shrink);

  const Problem* problem_ = nullptr;
  std::span<const int> members_;
  double floor_ = 0;
  std::vector<double> inverse_scales_;
  std::vector<Real> rescales_;
  OldColumns<Real> old_;
  OldColumns<Real> older_;
  Buffer<Real> doubts_;
  std::vector<int> cursors_;
};

}  // namespace eagl
