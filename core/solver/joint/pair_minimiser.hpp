#pragma once

// Exact solutions for the K entries of one pair, or of one place on the diagonal.
//
// With the fused and chain penalties, the entries that end above a level t are the set U that
// minimises the sum of their derivatives at t, plus λ₂ for each link that leaves U. So a set of
// entries is tried at the value that is best if all are equal. If some U gains by rising, the set
// splits in two, the links between them become linear terms, and each part is solved in turn.

#include <cmath>
#include <span>
#include <vector>

#include "core/solver/joint/joint_problem.hpp"

namespace eagl {

class PairMinimiser {
 public:
  explicit PairMinimiser(int networks);

  // The x that minimises Σ (a_k x_k² / 2 - b_k x_k) + P(x), for positive a.
  void minimise(const JointPenalty& penalty, const double* a, const double* b, double* x);

  // The positive d that minimises Σ w_k (-log d_k + s_k d_k + q_k / d_k) + λ₂ g(d).
  void minimise_diagonal(const JointPenalty& penalty, const double* w, const double* s,
                         const double* q, double* d);

 private:
  void minimise_group(const double* a, const double* b, double* x) const;

  // Moves the best U to the front, going by `slopes_`, and returns its size. Its links to the rest
  // are then taken out of `pulls_`.
  int split_off(std::span<int> set);
  int split_fused(std::span<int> set);
  int split_chain(std::span<int> set);

  template <class Pooled, class Slope>
  void divide(std::span<int> set, const Pooled& pooled, const Slope& slope, double* x);

  JointPenalty penalty_;
  std::vector<int> order_;
  std::vector<int> rest_;
  std::vector<double> pulls_;  // minus the linear term of each entry
  std::vector<double> slopes_;
  std::vector<double> gains_;
};

// The d that minimises -log d + s d + q / d.
inline double best_diagonal(double s, double q) {
  return (1 + std::sqrt(1 + 4 * s * q)) / (2 * s);
}

}  // namespace eagl
