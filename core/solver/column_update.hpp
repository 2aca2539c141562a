#pragma once

#include <span>

#include "core/solver/block.hpp"

namespace eagl {

struct SweepSettings {
  double accuracy = 0;    // of each column's lasso
  double slack = 0;       // violations under this share of 1 / θ_jj may wait for the next sweep
  double relaxation = 1;  // over 1, the entries off the graph move past their optimum
  bool plain = false;     // the doubt of a column is its whole step
  double settled = 0;     // a column with less doubt than this is passed over
};

// Maximises the dual over column j of W and sets its doubt, and leaves row j to the caller. `busy`
// lists, in order, the columns that are being updated at the same time; none of them is in j's
// working set. If there are none, it raises the others' doubts by what it does to their entries.
// Returns the size of the step, or NaN if W is found not to be positive definite.
template <class Real>
double update_column(Block<Real>& block, int j, std::span<const int> busy,
                     const SweepSettings& settings);

}  // namespace eagl
