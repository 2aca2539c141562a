#pragma once

// Anderson's acceleration of a fixed-point iteration. It goes on from that mix of the latest steps
// whose change is least, which for a linear step is GMRES (Walker and Ni 2011).

#include <deque>

#include "core/linalg/matrix.hpp"

namespace eagl {

class StepMixer {
 public:
  // The point to step from. `change` is what the step that gave `next` changed, with weights.
  Matrix mix(const Matrix& next, const Matrix& change);

 private:
  std::deque<Matrix> nexts_;  // differences between successive steps
  std::deque<Matrix> changes_;
  Matrix last_next_;
  Matrix last_change_;
};

}  // namespace eagl
