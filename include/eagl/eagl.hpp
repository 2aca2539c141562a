#pragma once

// The short interface: a few options, and results as dense matrices. eagl/fit.hpp has all options.
//
// Bad arguments throw std::invalid_argument. A fit that does not converge does not throw, so check
// Summary::converged. Every function may be called from several threads at once. Each works in the
// caller's TBB arena, and its result does not depend on the number of threads.

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace eagl {

// The options of the short interface.
struct Options {
  // The name of the estimator, such as "glasso". docs/methods.md lists them.
  std::string method = "eagl";

  // The share of the first term in a penalty that has two terms, in (0, 1].
  double alpha = 0.5;

  // Whether cross_validate() also chooses α. This is for the method "eagl".
  bool auto_alpha = false;

  // Whether the diagonal of the precision matrix is penalised too.
  bool penalize_diagonal = true;

  // Whether to fit the correlations. The estimate is then scaled back to the units of the data.
  bool standardize = true;

  // The tolerance: the largest violation of the optimality conditions that counts as converged.
  double tol = 1e-4;

  // The number of folds in cross_validate().
  int folds = 5;

  // The seed from which cross_validate() assigns the rows to folds.
  std::uint64_t seed = 1;
};

// One estimate, as the short interface returns it.
struct Summary {
  // The p × p values of the symmetric precision matrix. Empty if no estimate was found.
  std::vector<double> precision;

  // The weight of the penalty, γ, as given or as selected.
  double gamma = 0;

  // The share of the penalty's first term, α. NaN if the method's penalty does not have two terms.
  double alpha = 0;

  // Whether the solver reached Options::tol.
  bool converged = false;

  // The certificate: the largest violation of the optimality (KKT) conditions.
  double kkt = 0;

  // The number of edges, which are the non-zero entries above the diagonal.
  std::int64_t edges = 0;
};

// Estimates the precision matrix at the penalty `gamma`, from a p × p covariance matrix. That
// matrix must be positive semidefinite. The method must be one whose γ can be given, which excludes
// "eagl-plus", "fdr", "bayes", "ledoit-wolf" and "naive".
Summary fit(std::span<const double> covariance, int p, double gamma, const Options& options = {});

// Estimates the precision matrix at each of `gammas`, and returns the estimates in that order. Each
// solve starts from the previous solution, so this is faster than calling fit() for each value.
std::vector<Summary> fit_path(std::span<const double> covariance, int p,
                              std::span<const double> gammas, const Options& options = {});

// Selects γ by cross-validation, and returns the estimate from all rows at that γ. `rows` holds the
// observations one after another (row-major order), each with p finite values. The function cannot
// detect the wrong order, so transpose a matrix of R or Eigen first, or use eagl/fit.hpp.
Summary cross_validate(std::span<const double> rows, int p, const Options& options = {});

}  // namespace eagl
