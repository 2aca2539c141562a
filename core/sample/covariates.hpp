#pragma once

#include <span>

#include "core/sample/sample.hpp"

namespace eagl {

// Orthonormal columns over the given rows, which with a constant span the sample's classes and
// covariates there. With subjects, the columns are centred within them.
Matrix design_basis(const Sample& sample, std::span<const int> rows);

// How many independent covariates the sample has.
int covariate_rank(const Sample& sample);

// What least squares on the `training` rows leaves of all the rows, but for a constant in each
// class or subject. A variable is regressed on those rows that have it.
Matrix without_covariates(const Sample& sample, std::span<const int> training);

// The same for a fold. If the training rows cannot tell a
// slope that the whole sample can, as for a factor's level that they lack, the other rows take the
// whole sample's slopes.
Matrix adjusted_rows(const Sample& sample, std::span<const int> training);

}  // namespace eagl
