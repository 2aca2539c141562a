#pragma once

// The graphical lasso as scikit-learn poses it: on the covariances, with a free diagonal, and with
// no cleaning. It serves the Python package, and is not installed. Bad input throws InvalidInput.

#include <vector>

#include "eagl/fit.hpp"

namespace eagl::sklearn {

struct LassoOptions {
  bool centre = true;     // false takes the mean of all rows to be 0
  double tol = 1e-4;      // bounds the certificate, and the duality gap of a LassoFit
  int most_sweeps = 100;  // of one solve, which then ends at its first positive definite estimate
};

struct LassoFit {
  std::vector<double> precision;   // p × p; empty if there is no estimate
  std::vector<double> covariance;  // its inverse
  double objective = 0;            // -log det Ω + tr(SΩ) + γ ‖Ω‖₁
  double gap = 0;                  // tr(SΩ) + γ ‖Ω‖₁ - p, which is 0 at the solution
  double kkt = 0;
  bool converged = false;
  int sweeps = 0;
};

LassoFit fit_lasso(const Rows& rows, double gamma, const LassoOptions& options = {},
                   const Control& control = {});
LassoFit fit_lasso(const Covariance& covariance, double gamma, const LassoOptions& options = {},
                   const Control& control = {});

// Rows from 0. Each part is centred at its own mean.
struct LassoSplit {
  std::vector<std::int64_t> training;
  std::vector<std::int64_t> held_out;
};

// Without `gammas`, the first round spans two decades below the γ that empties the graph, and each
// later one lies between the neighbours of the best γ so far.
struct LassoGrid {
  std::vector<double> gammas = {};
  int points = 4;  // of a round
  int rounds = 4;

  // A round's smallest γ can cost far more than all others. With this they score NaN, once
  // the score has clearly turned.
  bool skip_past_turn = false;
};

struct LassoScores {
  std::vector<double> gammas;  // falling, and then 0, which is scored but never chosen
  std::vector<double> scores;  // by γ, then split: log-likelihood per held-out row, or -∞
  double best = 0;             // the smallest γ with the highest mean score
};

LassoScores score_lasso(const Rows& rows, const std::vector<LassoSplit>& splits,
                        const LassoGrid& grid = {}, const LassoOptions& options = {},
                        const Control& control = {});

}  // namespace eagl::sklearn
