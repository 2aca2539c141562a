#pragma once

#include <memory>
#include <vector>

#include "core/linalg/matrix.hpp"
#include "core/linalg/random.hpp"

namespace eagl {

// N(0, Ω⁻¹), held as a sparse Cholesky factor of Ω. Copies share it, and threads may share a copy.
class Gaussian {
 public:
  // Throws std::invalid_argument if Ω is not positive definite.
  explicit Gaussian(const SparseSymmetric& precision);

  // n × p independent rows.
  Matrix draw(Index n, RandomStream stream) const;

  // The standard deviation of each variable. The first call costs as much as drawing p rows.
  const std::vector<double>& deviations() const;

 private:
  struct Factor;

  void correlate(Matrix& rows) const;

  std::shared_ptr<const Factor> factor_;
};

}  // namespace eagl
