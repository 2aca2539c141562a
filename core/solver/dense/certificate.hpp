#pragma once

#include <atomic>
#include <span>
#include <vector>

#include "core/solver/dense/sparse_inverse.hpp"
#include "core/solver/problem.hpp"
#include "core/solver/status.hpp"

namespace eagl {

// The certificate says how far an estimate is from meeting the optimality (KKT) conditions. It
// takes nothing on trust from the sweeps: inverting Θ shows that it is positive definite, and gives
// the gradient of the objective. The entries with an edge are checked first, and then all the
// zeros.
//
// With W = Θ⁻¹ and G = S - W + ρ (Θ - T), it is the largest of
//   |G_ij + L_ij sign(Θ_ij - T_ij)|  where Θ_ij ≠ T_ij,   max(|G_ij| - L_ij, 0)  elsewhere,
// each divided by √(W_ii W_jj). It is computed from Θ and the problem alone, in double precision.
class Certifier {
 public:
  explicit Certifier(bool packed = false) : inverse_(packed) {}

  // Certifies the part of Θ on `members`. Its entries are numbered by their place among those.
  Certificate certify(const Problem& problem, std::span<const int> members,
                      std::span<const Entry> entries, const std::atomic<bool>* stop = nullptr);

  SparseInverse& inverse() { return inverse_; }  // which may be used between certificates

 private:
  double check_support(const Problem& problem, std::span<const int> members,
                       std::span<const Entry> entries);
  double check_zeros(const Problem& problem, std::span<const int> members);

  SparseInverse inverse_;
  std::vector<int> variables_;   // by position in the inverse
  std::vector<double> scales_;   // 1 / √W_ii by position, and 0 for padding
  std::vector<double> largest_;  // of each task
  std::vector<double> uniform_;  // λ throughout
};

// The same for a whole matrix.
Certificate certify(const Problem& problem, const SparseSymmetric& precision,
                    const std::atomic<bool>* stop = nullptr);

}  // namespace eagl
