#pragma once

#include <limits>
#include <span>
#include <vector>

#include "core/solver/matrix_free/candidates.hpp"
#include "core/solver/matrix_free/local_inverse.hpp"

namespace eagl {

// One connected component of a problem. Variables are numbered by their place in it.
struct Subproblem {
  const Problem& problem;
  std::span<const int> members;
  const Candidates& candidates;

  int size() const { return static_cast<int>(members.size()); }
};

// An entry of Θ, on or above the diagonal, in the units that give Θ a unit diagonal.
struct Coordinate {
  int row;
  int column;
  double offset;  // Θ - T
  double slope;   // S - W + ρ (Θ - T)
  double lasso;
  double ridge;
};

struct Gradient {
  // For each entry that was given, zero or not, and each other whose condition seems to fail.
  std::vector<Coordinate> coordinates;

  double estimate = 0;                                     // of the certificate
  double bound = std::numeric_limits<double>::infinity();  // an upper bound on the certificate
  double norm_bound = 2;                                   // no column of A⁻¹ is longer
};

// Finds the gradient and the certificate without a dense matrix. It uses the columns w_j of
// `inverse`, their residuals r_j, and two identities for W = A⁻¹:
//   W_ij = w_j[i] + W_i·r_j,                    whose last term is at most norm_bound ‖r_j‖;
//   W_ij = w_j[i] + w_i·r_j + r_i'W r_j,        whose last term is at most ‖r_i‖ ‖r_j‖ / λ_min.
// The first settles most pairs, and the second the edges and their near misses.
Gradient find_gradient(const Subproblem& subproblem, std::span<const Entry> precision,
                       const UnitMatrix& a, double least_eigenvalue, const LocalInverse& inverse,
                       const std::atomic<bool>* stop);

}  // namespace eagl
