#pragma once

#include <atomic>
#include <vector>

#include "core/linalg/matrix.hpp"

namespace eagl {

// Polychoric correlations given covariates: those of the errors of each item's ordered probit
// regression on `design`, whose columns are orthonormal and sum to zero. For a variable that is not
// ordinal, `rows` must hold its residual. NaN is as for polychoric_correlations().
Matrix conditional_polychoric(const Matrix& rows, const std::vector<bool>& ordinal,
                              const Matrix& design, const std::atomic<bool>* stop);

}  // namespace eagl
