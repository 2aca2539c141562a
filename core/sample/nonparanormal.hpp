#pragma once

#include "core/linalg/matrix.hpp"

namespace eagl {

// Φ⁻¹
double normal_quantile(double probability);

// Replaces each column by its normal scores Φ⁻¹(rank / (m + 1)), scaled to a standard deviation of
// 1 (divisor m - 1). m counts the values that are not NaN; NaNs stay, and ties share their mean
// rank. A constant column becomes zero.
void transform_nonparanormal(Matrix& rows);

}  // namespace eagl
