#pragma once

// K related networks, estimated together (Danaher, Wang and Witten 2014). The problem is to
// minimise
//
//   Σ_k w_k (-log det Θ_k + tr(S_k Θ_k)) + Σ_{i≠j} v_ij P(θ_ij),   P(x) = λ₁ ‖x‖₁ + λ₂ g(x),
//
// where θ_ij holds the K entries of one pair, and g is the coupling:
//
//   group   ‖x‖₂                   the networks tend to have the same edges
//   fused   Σ_{k<l} |x_k - x_l|    their edges also tend to have the same values
//   chain   Σ_k |x_{k+1} - x_k|    the same, between neighbours in their order

#include <cstddef>
#include <vector>

namespace eagl {

enum class Coupling { group, fused, chain };

struct JointPenalty {
  Coupling coupling = Coupling::chain;
  double lasso = 0;  // λ₁
  double joint = 0;  // λ₂

  JointPenalty times(double weight) const { return {coupling, weight * lasso, weight * joint}; }
};

struct JointProblem {
  int size = 0;
  std::vector<const double*> covariances;  // each p × p, with a positive diagonal
  std::vector<double> weights;             // w
  JointPenalty penalty;
  const double* pair_weights = nullptr;  // v, p × p, where ∞ forbids an edge; or null for ones
  bool penalises_diagonal = false;       // λ₁ covers it
  bool fuses_diagonal = false;           // λ₂ does, which the group penalty does not allow

  int networks() const { return static_cast<int>(weights.size()); }

  double pair_weight(int i, int j) const {
    return pair_weights != nullptr ? pair_weights[static_cast<std::size_t>(j) * size + i] : 1;
  }

  JointPenalty on_diagonal() const {
    return {penalty.coupling, penalises_diagonal ? penalty.lasso : 0,
            fuses_diagonal ? penalty.joint : 0};
  }
};

}  // namespace eagl
