#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/linalg/buffer.hpp"
#include "core/solver/dense/old_columns.hpp"
#include "core/solver/dense/simd.hpp"
#include "core/solver/dense/sparse_inverse.hpp"
#include "core/solver/dense/working_set.hpp"
#include "core/solver/problem.hpp"

namespace eagl {

// Where the sweeps start, given the solution at a larger penalty. The safe start is
// W = S + shrink (W_old - S). It is positive definite, as W_old is and S is semidefinite. If every
// weight has shrunk by that factor, it is also feasible: |W_ij - S_ij| ≤ L_ij.
struct Start {
  OldCovariance old;
  std::span<const Entry> precision;  // Θ_old, numbered by place in the component
  double shrink = 1;
  SparseInverse* inverse = nullptr;  // of Θ_old, to serve as W_old where that is not kept

  // An extrapolated start is nearer the solution, but need not be positive definite. Its entries
  // without an edge are W_old + stretch (W_old - W_older), moved into the feasible set.
  bool extrapolated = false;
  OldCovariance older;
  double stretch = 0;

  double kkt_per_error = 1;  // as the last solve reported it

  // A start that is not warm is cold, and takes a diagonal matrix for W_old.
  bool warm() const { return old.slots != nullptr || inverse != nullptr; }
};

// 1 / Θ_jj is the Schur complement of W_jj, so any finite Θ_jj keeps W positive definite. Bounding
// its growth in one update lets the sweeps start from a W that is not dual feasible.
constexpr double kMostGrowth = 8;

// The problem of one component, and the W that the sweeps improve. Each variable is rescaled to put
// W's diagonal near 1, so that errors and tolerances mean the same for all.
template <class Real>
struct DenseComponent {
  struct Column {
    WorkingSet<Real> set;
    double scale = 1;     // what the variable is divided by
    double variance = 0;  // S_jj
    EntryPenalty penalty;
    double theta = 1;       // Θ_jj
    double most_theta = 0;  // the largest that the next update may give
  };

  SweepKernels<Real> kernels{};
  int size = 0;
  std::size_t stride = 0;
  double ridge = 0;
  double lambda = 0;        // a typical λ
  double least_lambda = 0;  // λ between the variables of largest variance
  Real* w = nullptr;
  Real* s = nullptr;
  Real* limits = nullptr;               // see limits_of(); null if they are not stored
  std::vector<double> inverse_squares;  // 1 / scale²
  std::vector<Column> columns;          // at least `size`

  // The estimated error of each column: what its last update left, or the largest change that the
  // updates of other columns have since made to it.
  Real* errors = nullptr;

  // Square matrices for `w`, `s` and `limits`. `s` may share its memory with the start's inverse.
  struct Storage {
    Real* w;
    Real* s;
    Real* limits;
  };

  // Rescales the problem and sets W to the start. Any ℓ₁ weight under `floor`, in the rescaled
  // units, is raised to it. The problem and the members must outlive the sweeps.
  void load(const Problem& problem, std::span<const int> members, const Start& start, double floor,
            const Storage& storage);

  // Fills in S, as is needed again after its memory has held an inverse.
  void load_covariance();

  // The bounds on |W_ij - S_ij| in column j. They are the ℓ₁ weights, but ∞ on the diagonal and in
  // the working set, so that a search for violations passes over those rows. Unless the limits are
  // stored, the column is valid until this thread asks for another.
  Real* limits_of(int j) { return limits != nullptr ? limits + j * stride : compute_limits(j); }

  double mean_set_size() const {
    std::size_t members = 0;
    for (int j = 0; j < size; ++j) {
      members += columns[j].set.size();
    }
    return static_cast<double>(members) / size;
  }

  // Θ in the problem's units, numbered by place in the component.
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
  Buffer<Real> errors_;
  std::vector<int> cursors_;
};

}  // namespace eagl
