#pragma once

#include <optional>

#include "core/solver/matrix_free/local_inverse.hpp"

namespace eagl {

// A positive number that A's smallest eigenvalue is proved not to be under. It is 0 if A is not
// positive definite, or if the effort was not enough to tell.
double least_eigenvalue_bound(const UnitMatrix& a, const Effort& effort);

// log det Θ, to within `error` for each variable, given that bound. Nothing if the effort is not
// enough.
std::optional<double> local_log_det(const UnitMatrix& a, double least_eigenvalue, double error,
                                    const Effort& effort);

}  // namespace eagl
