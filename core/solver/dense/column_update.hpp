#pragma once

#include <algorithm>
#include <limits>
#include <span>

#include "core/solver/dense/dense_component.hpp"

namespace eagl {

struct SweepSettings {
  double accuracy = 0;    // of each column's lasso
  double slack = 0;       // violations under this share of 1 / θ_jj may wait for the next sweep
  double relaxation = 1;  // the over-relaxation of the entries of W without an edge
  bool plain = false;     // whether a column's whole step counts as its error
  double skip_below = 0;  // a column whose error is under this is skipped
  bool in_slabs = false;  // whether slab_sweep.hpp does the work, which skips nothing
};

// An error in β'Vβ must stay under this share of the Schur complement 1 / θ_jj, or W could lose its
// definiteness.
constexpr double kSchurShare = 0.01;

template <class Real>
double lasso_accuracy(const SweepSettings& settings, double theta) {
  return std::max(std::min(settings.accuracy, kSchurShare / theta),
                  2.0 * std::numeric_limits<Real>::epsilon());
}

// Maximises the dual over column j of W and sets its estimated error, and leaves row j to the
// caller. `group` lists, in order, the columns that are being updated at the same time; none of
// them is in j's working set. Without a group, it also raises the other columns' errors by the
// changes that it makes to their entries. Returns the size of the step, or NaN if W is found not to
// be positive definite.
template <class Real>
double update_column(DenseComponent<Real>& component, int j, std::span<const int> group,
                     const SweepSettings& settings);

}  // namespace eagl
