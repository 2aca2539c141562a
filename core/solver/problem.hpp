#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "core/linalg/sparse_symmetric.hpp"
#include "core/options/options.hpp"
#include "core/solver/covariance.hpp"

namespace eagl {

class StrongPairs;

// The terms of the objective that hold only one entry θ of Θ.
struct EntryPenalty {
  double lasso = 0;
  double ridge = 0;
  double target = 0;

  // The θ that minimises -log θ + variance θ + lasso |θ - target| + ridge / 2 (θ - target)², as on
  // the diagonal. It is ∞ if there is none.
  double minimiser(double variance) const {
    const bool plain = ridge == 0 && target == 0 && variance + lasso > 0;
    return plain ? 1 / (variance + lasso) : general_minimiser(variance);
  }
  double general_minimiser(double variance) const;

  // The distance from 0 to the subgradient at θ, given S - W for the entry.
  double violation(double theta, double residual) const {
    const double offset = theta - target;
    const double gradient = residual + ridge * offset;
    return offset != 0 ? std::abs(gradient + std::copysign(lasso, offset))
                       : std::max(std::abs(gradient) - lasso, 0.0);
  }
};

// The off-diagonal ℓ₁ weights, L_ij = weight_ij × (lambda, or the entry's exception to it).
class EdgeWeights {
 public:
  double lambda = 0;
  const double* weights = nullptr;  // p × p, or null for ones
  std::span<const Entry> listed;    // in place of that matrix, the weights that are not 1

  // To be called once the above are set. Both lists lie above the diagonal, by column and then by
  // row.
  void set_exceptions(int p, std::span<const Entry> exceptions);

  // The p weights of a column, valid until this thread asks for another. The one on the diagonal is
  // meaningless.
  const double* column(int p, int j) const;

  double at(int p, int i, int j) const;

  bool uniform() const { return weights == nullptr && rows_.empty(); }

  // The rows in which column j has an exception or a listed weight, in order.
  std::span<const int> exceptions(int j) const {
    return rows_.empty() ? std::span<const int>()
                         : std::span(rows_).subspan(starts_[j], starts_[j + 1] - starts_[j]);
  }

 private:
  std::vector<std::size_t> starts_;
  std::vector<int> rows_;
  std::vector<double> values_;
};

// Minimise  -log det Θ + tr(SΘ) + Σ L_ij |Θ_ij - T_ij| + Σ ρ_ij / 2 (Θ_ij - T_ij)²,  T diagonal.
struct Problem {
  int size = 0;
  CovarianceView covariance;
  EdgeWeights lasso;
  double ridge = 0;  // ρ off the diagonal
  std::vector<EntryPenalty> diagonal;
  StrongPairs* pairs = nullptr;  // needed where S is given by rows, which rules out dense weights

  double lasso_at(int i, int j) const { return lasso.at(size, i, j); }
  const double* lasso_column(int j) const { return lasso.column(size, j); }
};

struct SolveOptions {
  double tol = 1e-4;

  // The problem counts as unbounded once some Θ_jj is this many times that of the empty graph.
  double divergence = 1e15;

  const std::atomic<bool>* stop = nullptr;

  // After so many sweeps, the first estimate that is positive definite is returned.
  int most_sweeps = std::numeric_limits<int>::max();

  SolverChoice solver = SolverChoice::automatic;
};

}  // namespace eagl
