#pragma once

#include <memory>

#include "core/linalg/matrix.hpp"
#include "core/sample/random.hpp"

namespace eagl {

// N(0, Ω⁻¹), held as a sparse Cholesky factor of Ω. Copies share it, and threads may share a copy.
class Gaussian {
 public:
  // Throws std::invalid_argument if Ω is not positive definite.
  explicit Gaussian(const SparseSymmetric& precision);

  // n × p independent rows.
  Matrix draw(Index n, RandomStream stream) const;

 private:
  struct Factor;
  std::shared_ptr<const Factor> factor_;
};

}  // namespace eagl
