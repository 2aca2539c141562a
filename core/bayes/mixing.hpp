#pragma once

// How well chains have mixed, judged by the draws of one quantity. Both measures cut each chain in
// two, so that a trend shows as a disagreement (Gelman et al., Bayesian Data Analysis, 3rd edition,
// sections 11.4 and 11.5).

#include "core/linalg/matrix.hpp"

namespace eagl::bayes {

struct Mixing {
  double rhat = 1;  // near 1 if the half chains agree, and ∞ if they differ and none of them moves
  double ess = 0;   // how many independent draws would give the mean as accurately
};

// A column for each chain, with at least four draws.
Mixing mixing_of(const Matrix& draws);

}  // namespace eagl::bayes
