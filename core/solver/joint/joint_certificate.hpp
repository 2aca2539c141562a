#pragma once

// The certificate of a joint estimate. Like that of one network, it inverts each Θ_k in double
// precision and takes nothing from the sweeps. With W_k = Θ_k⁻¹, it takes one exact Newton step in
// the K entries θ of each pair: x minimises
//
//   Σ_k w_k (W_ii W_jj (x_k - θ_k)² / 2 + (S - W)_ij x_k) + v_ij P(x).
//
// The certificate is the largest |x_k - θ_k| √(W_ii W_jj). It is zero only at the solution.

#include <atomic>
#include <span>
#include <vector>

#include "core/solver/dense/sparse_inverse.hpp"
#include "core/solver/joint/joint_problem.hpp"

namespace eagl {

class JointCertifier {
 public:
  // ∞ unless every estimate is positive definite.
  double certify(const JointProblem& problem, std::span<const SparseSymmetric> precisions,
                 const std::atomic<bool>* stop = nullptr);

  // This belongs to the last certificate, if that was finite.
  double log_det(int network) const { return log_dets_[network]; }

 private:
  double check_columns(const JointProblem& problem, std::span<const SparseSymmetric> precisions,
                       int first, int last);

  std::vector<SparseInverse> inverses_;
  std::vector<double> log_dets_;
  std::vector<double> largest_;  // of each strip of columns
};

}  // namespace eagl
