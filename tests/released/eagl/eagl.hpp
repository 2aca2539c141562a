#pragma once

// Sparse precision matrix estimation. Bad arguments throw std::invalid_argument; a fit that does
// not converge says so in its Summary. Every function may be called from several threads at once.
// Each works in the caller's TBB arena, and its result does not depend on the number of threads.

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace eagl {

struct Options {
  std::string method = "eagl";  // any type in docs/methods.md
  double alpha = 0.5;           // in (0, 1], for the methods that have one
  bool auto_alpha = false;      // cross_validate() chooses the α of "eagl"
  bool penalize_diagonal = true;
  bool standardize = true;  // fit the correlations, and return the estimate in the data's units
  double tol = 1e-4;        // bound on the KKT certificate
  int folds = 5;            // of cross_validate()
  std::uint64_t seed = 1;   // deals the rows to the folds
};

struct Summary {
  std::vector<double> precision;  // p × p and symmetric; empty if there is no estimate
  double gamma = 0;
  double alpha = 0;  // NaN for a method without one
  bool converged = false;
  double kkt = 0;  // the certificate, on the scale that was fitted
  std::int64_t edges = 0;
};

// The estimate at one γ, from a p × p covariance matrix, which must be positive semidefinite.
Summary fit(std::span<const double> covariance, int p, double gamma, const Options& options = {});

// The estimates at several γ, in the order given. Much faster than a fit() for each.
std::vector<Summary> fit_path(std::span<const double> covariance, int p,
                              std::span<const double> gammas, const Options& options = {});

// The estimate at the γ with the least held-out loss, from rows of p values, one row after another.
Summary cross_validate(std::span<const double> rows, int p, const Options& options = {});

}  // namespace eagl
