#pragma once

// The inner loops of the joint solver, beside those that it shares with the dense one. Pointers are
// aligned and lengths padded as buffer.hpp has it, and each array of values has the K networks one
// after another.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <tuple>
#include <vector>

#include "core/solver/joint/pair_minimiser.hpp"

namespace eagl {

// The vectors of working space that a proximal operator needs for each network.
constexpr int kShrinkVectors = 3;

// What all the columns of a sweep share.
template <class Real>
struct JointTerms {
  int networks = 0;
  JointPenalty penalty;
  const double* weights = nullptr;    // w
  const Real* reciprocals = nullptr;  // 1, 1/2, ..., 1/K
  Real* shrink_work = nullptr;
  PairMinimiser* minimiser = nullptr;
};

// Many networks have a large working set between them, of which each uses a small part. A column of
// a Gram matrix is then taken from W only once it is needed.
template <class Real>
struct LazyGrams {
  const Real* w = nullptr;
  std::size_t stride = 0;
  std::size_t square = 0;  // from one network's W to the next
  const int* rows = nullptr;
  std::vector<std::uint8_t> gathered;  // by network, and then by place in the working set
  std::vector<int> used;               // the places and values of one network's non-zero factors
  std::vector<Real> factors;
};

// One column on its working set. With its diagonal entries d, and q_k = θ_k' G_k θ_k, minimise
//
//   Σ_k w_k (-log d_k + s_jj d_k + 2 s_k'θ_k + q_k / d_k) + 2 Σ_i v_i P(θ_i).
template <class Real>
struct JointColumn {
  int size = 0;
  int stride = 0;
  Real* grams = nullptr;            // stride² for each network, as gather_gram() leaves it
  LazyGrams<Real>* lazy = nullptr;  // null if they are complete
  const Real* s = nullptr;
  const Real* pair_weights = nullptr;  // v
  const double* variances = nullptr;   // s_jj, with any penalty on the diagonal
  const double* caps = nullptr;        // no d goes above these
  double fusion = 0;                   // λ₂ on the diagonal

  Real* thetas = nullptr;  // the start, and then the solution
  double* d = nullptr;
  double* q = nullptr;
  double curvature = 1;  // the reciprocal of the first step's length, and then of the next

  Real* work = nullptr;           // 4 × K × stride
  double* scalar_work = nullptr;  // 3 × K
};

// Sets d to its best for q. A `Count` other than 0 is K.
template <int Count = 0, class Real>
inline void settle_diagonal(const JointTerms<Real>& terms, JointColumn<Real>& column) {
  if (column.fusion > 0) {
    terms.minimiser->minimise_diagonal({terms.penalty.coupling, 0, column.fusion}, terms.weights,
                                       column.variances, column.q, column.d);
  }
  for (int k = 0; k < (Count > 0 ? Count : terms.networks); ++k) {
    const double best =
        column.fusion > 0 ? column.d[k] : best_diagonal(column.variances[k], column.q[k]);
    column.d[k] = std::min(best, column.caps[k]);
  }
}

template <class Real>
struct JointKernels {
  // Goes on until no entry's subgradient is above `accuracy`, or the steps run out. Returns the
  // largest that it last saw, or NaN if a Gram matrix is not positive definite.
  double (*descend)(const JointTerms<Real>& terms, JointColumn<Real>& column, double accuracy);

  // For each row, by how much zero fails to be best if the column of W_k is `w`, whose networks are
  // `length` apart. Those of `s` are `s_stride` apart. Lists the rows where that is positive.
  int (*find_violations)(const JointTerms<Real>& terms, const Real* w, const Real* s,
                         std::size_t s_stride, const Real* pair_weights, int length, Real* sizes,
                         int* rows);
};

using AllJointKernels = std::tuple<JointKernels<float>, JointKernels<double>>;

const AllJointKernels& joint_kernels();

}  // namespace eagl
