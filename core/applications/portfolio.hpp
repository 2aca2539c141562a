#pragma once

#include "core/linalg/matrix.hpp"

namespace eagl {

// Ω1 / 1'Ω1. Not finite if 1'Ω1 = 0, which a positive definite Ω rules out.
Vector minimum_variance_weights(const SparseSymmetric& precision);

}  // namespace eagl
