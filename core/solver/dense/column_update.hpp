#pragma once

#include <span>

#include "core/solver/dense/dense_component.hpp"

namespace eagl {

struct SweepSettings {
  double accuracy = 0;    // of each column's lasso
  double slack = 0;       // violations under this share of 1 / θ_jj may wait for the next sweep
  double relaxation = 1;  // the over-relaxation of the entries of W without an edge
  bool plain = false;     // whether a column's whole step counts as its error
  double skip_below = 0;  // a column whose error is under this is skipped
};

// Maximises the dual over column j of W and sets its estimated error, and leaves row j to the
// caller. `group` lists, in order, the columns that are being updated at the same time; none of
// them is in j's working set. Without a group, it also raises the other columns' errors by the
// changes that it makes to their entries. Returns the size of the step, or NaN if W is found not to
// be positive definite.
template <class Real>
double update_column(DenseComponent<Real>& component, int j, std::span<const int> group,
                     const SweepSettings& settings);

}  // namespace eagl
