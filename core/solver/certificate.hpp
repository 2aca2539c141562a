#pragma once

#include <atomic>
#include <limits>
#include <span>
#include <vector>

#include "core/solver/problem.hpp"
#include "core/solver/sparse_inverse.hpp"

namespace eagl {

struct Certificate {
  double kkt = std::numeric_limits<double>::infinity();  // ∞ if Θ is not positive definite
  double log_det = std::numeric_limits<double>::quiet_NaN();
};

// With W = Θ⁻¹ and G = S - W + ρ (Θ - T), the largest of
//   |G_ij + L_ij sign(Θ_ij - T_ij)|  where Θ_ij ≠ T_ij,   max(|G_ij| - L_ij, 0)  elsewhere,
// each divided by √(W_ii W_jj). It is computed from Θ and the problem alone, in double precision.
class Certifier {
 public:
  explicit Certifier(bool packed = false) : inverse_(packed) {}

  // Certifies the block of Θ on `members`. Its entries are numbered by their place among those.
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
