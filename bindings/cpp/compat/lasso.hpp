#pragma once

// The graphical lasso as R's glasso and qgraph pose it: on a matrix that is taken as it is, with a
// penalty for each entry. Matrices are p × p and symmetric. Bad input throws InvalidInput, and so
// does a problem that has no solution. It serves the R package, and is not installed.

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "eagl/fit.hpp"

namespace eagl {

// Minimise  -log det Ω + tr(SΩ) + γ Σ w_ij |ω_ij|.
struct Lasso {
  std::span<const double> covariance;
  int p = 0;
  std::span<const double> weights = {};  // ones if empty; ∞ forbids an edge, even at γ = 0
  bool penalize_diagonal = true;
  double tol = 1e-4;  // bound on the KKT certificate

  // Of one solve, which then ends at its first positive definite estimate.
  int most_iterations = 10'000;
};

struct LassoFit {
  SparseSymmetric precision;       // without entries if there is no estimate
  std::vector<double> covariance;  // its inverse
  double objective = 0;
  double kkt = 0;
  bool converged = false;
  int iterations = 0;
};

// Where the solver begins. It changes the time that is taken, and the estimate only within `tol`.
struct LassoStart {
  std::span<const double> covariance;
  std::span<const double> precision;
};

LassoFit fit_lasso(const Lasso& problem, double gamma, const LassoStart& start = {},
                   const Control& control = {});

struct EbicSearch {
  double n = 0;
  double xi = 0.5;
  int points = 100;           // evenly spaced in log γ, up to the largest correlation
  double least_ratio = 0.01;  // the first γ over the last
  bool count_diagonal = false;
  bool threshold = false;  // zero each off-diagonal entry under log(p (p - 1) / 2) / √n
  bool refit = false;      // the selected graph, without a penalty
  bool keep_path = false;
};

struct EbicFit {
  std::vector<double> gammas;    // rising
  std::vector<double> criteria;  // ∞ where there is no positive definite estimate
  std::vector<LassoFit> path;    // only if it was to be kept
  std::size_t selected = 0;
  SparseSymmetric precision;
  SparseSymmetric partial_correlations;  // with an empty diagonal
  std::int64_t unconverged = 0;          // solves
};

// Fits the correlations of `problem.covariance` at every γ, and selects the least extended BIC.
EbicFit select_lasso_by_ebic(const Lasso& problem, const EbicSearch& search,
                             const Control& control = {});

}  // namespace eagl
