#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/solver/buffer.hpp"
#include "core/solver/problem.hpp"

namespace eagl {

// Where a variable's column of W lies in the storage of a block-diagonal W.
struct Slot {
  int block = 0;
  int place = 0;           // its row within the block
  std::size_t offset = 0;  // of its column
  double scale = 1;        // W_ij is the stored value times scale_i scale_j
};

// A point to start from: W = S + shrink (W_old - S), and Θ_old. Both W_old and S are positive
// semidefinite, and so is W; if the penalty has shrunk by the same factor, it is dual feasible too.
struct Start {
  const Slot* slots = nullptr;  // by variable; null starts cold, from a diagonal W_old
  const float* covariance = nullptr;
  std::span<const Entry> precision;  // numbered by place in the block
  double shrink = 1;
};

// 1 / Θ_jj is the Schur complement of W_jj, so any finite Θ_jj keeps W positive definite. Bounding
// its growth in one update lets the sweeps start from a W that is not dual feasible.
constexpr double kMostGrowth = 8;

// One connected problem and its dual iterate W, in units that put W's diagonal near 1.
template <class Real>
struct Block {
  // A variable in a column's working set.
  struct Member {
    int row;
    Real beta;  // -Θ_row,j / Θ_jj
    Real s;
    Real lambda;
  };

  struct Column {
    std::vector<Member> members;  // by row
    double scale = 1;             // what the variable is divided by
    double variance = 0;          // S_jj
    EntryPenalty penalty;
    double theta = 1;
    double most_theta = 0;  // that the next update may give
  };

  int size = 0;
  std::size_t stride = 0;
  double ridge = 0;
  double lambda = 0;        // a typical λ
  double least_lambda = 0;  // λ between the variables of largest variance
  Real* w = nullptr;
  Buffer<Real> s;
  Buffer<Real> limit;  // λ, but ∞ on the diagonal and in the working sets: no violation is there
  std::vector<double> inverse_squares;  // 1 / scale²
  std::vector<Column> columns;          // at least `size`

  // `storage` holds W. No ℓ₁ weight is taken to be under `floor`, in the block's units.
  void load(const Problem& problem, std::span<const int> members, const Start& start, double floor,
            Real* storage);

  // Θ in the problem's units, numbered by place in the block.
  void extract(const Problem& problem, std::span<const int> members, std::vector<Entry>& entries);

 private:
  void load_problem(const Problem& problem, std::span<const int> members, double floor);
  void start_cold();
  void start_warm(std::span<const int> members, const Start& start);
  void load_working_sets(std::span<const Entry> precision);

  std::vector<double> inverse_scales_;
  std::vector<Real> rescales_;
  std::vector<int> old_blocks_;
  std::vector<int> old_places_;
  std::vector<std::size_t> cursors_;
  std::vector<Entry> mirrored_;
};

}  // namespace eagl
