#include "core/linalg/step_mixer.hpp"

#include <Eigen/Cholesky>

namespace eagl {

Matrix StepMixer::mix(const Matrix& next, const Matrix& change) {
  constexpr std::size_t kMixedSteps = 6;  // each takes two matrices, and more save few steps
  if (last_next_.size() > 0) {
    nexts_.emplace_back(next - last_next_);
    changes_.emplace_back(change - last_change_);
  }
  if (nexts_.size() > kMixedSteps) {
    nexts_.pop_front();
    changes_.pop_front();
  }
  last_next_ = next;
  last_change_ = change;

  const Index count = std::ssize(nexts_);
  Matrix products(count, count);
  Vector overlaps(count);
  for (Index a = 0; a < count; ++a) {
    overlaps[a] = changes_[a].cwiseProduct(change).sum();
    for (Index b = 0; b <= a; ++b) {
      products(a, b) = products(b, a) = changes_[a].cwiseProduct(changes_[b]).sum();
    }
  }
  Matrix mixed = next;
  if (count > 0) {
    products.diagonal() *= 1 + 1e-10;  // the changes may be nearly dependent
    const Vector shares = products.ldlt().solve(overlaps);
    for (Index a = 0; a < count; ++a) {
      mixed -= shares[a] * nexts_[a];
    }
  }
  return mixed;
}

}  // namespace eagl
