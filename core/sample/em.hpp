#pragma once

// The maximum-likelihood moments of rows with gaps, as the fixed point of EM's steps.
//
// The likelihood has no upper bound if some variables are seen together in too few rows, since a
// plane through those rows fits them perfectly. With enough rows, EM still stops at a proper local
// maximum. With too few, it approaches a singular matrix.

#include <atomic>

#include "core/sample/em_step.hpp"

namespace eagl {

struct EmEstimate {
  enum class End { converged, singular, unfinished };

  EmMoments moments;  // however it ended, their covariance matrix is positive semidefinite
  End end = End::converged;
  int steps = 0;

  // The diagonal of the last precision matrix. It is huge for the variables that make it singular.
  Vector precisions;
};

// A change of the moments that is scaled by this has a linear effect, well above rounding.
constexpr double kSmallMove = 1e-3;

struct EmLimits {
  double tolerance;  // of the change in a variable's correlations and partial correlations
  int steps;
};

class EmSolver {
 public:
  explicit EmSolver(const EmRows& rows);

  EmEstimate maximise(EmMoments start, EmLimits limits, const std::atomic<bool>* stop) const;

  // How far a converged estimate moves when a part of the rows is left out. `settled` is the step
  // from that estimate. If the other rows have no estimate of their own, the move is right to first
  // order. It is NaN if even that cannot be found.
  EmMoments move_without(const EmRows& part, const EmMoments& estimate,
                         const EmStep::Result& settled, const std::atomic<bool>* stop) const;

  const EmStep step;
  const Matrix shared;  // the number of rows that each pair of columns shares

 private:
  Vector sizes_of(const EmMoments& change, const Matrix& precision) const;

  Index variables_;
  double degrees_;
  Matrix weights_;  // of each moment: 1 over the share of the rows that tell of it
};

}  // namespace eagl
