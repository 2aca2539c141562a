#pragma once

#include "core/linalg/matrix.hpp"

namespace eagl {

// For each pair, by column and then row. The variance is NaN for a pair that has none.
struct ModeratedVariances {
  Vector variances;
  Vector df;
};

// Moves each pair's estimated variance, which has `df` degrees of freedom, towards what the other
// pairs of its two variables suggest.
ModeratedVariances moderate_variances(const Vector& variances, double df, int p);

}  // namespace eagl
