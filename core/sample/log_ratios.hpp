#pragma once

// Rows of log-ratios, of which only the differences between a row's values mean anything.
// core/solver/log_ratio_level.hpp has the model.

#include <atomic>
#include <span>
#include <string>

#include "core/linalg/matrix.hpp"
#include "core/notes/message.hpp"
#include "core/options/options.hpp"

namespace eagl {

// How many columns that add up to zero are taken for centred log-ratios without being declared so.
// Of three, one is more likely the balance of the others. Past the most, the sum moves a
// correlation by about 0.001, which is not worth a slower fit.
inline constexpr Index kFewestCentredParts = 4;
inline constexpr Index kMostCentredParts = 1000;

// Whether each row adds up to zero, to within rounding, and needs every column for that.
bool has_zero_sums(const Eigen::Ref<const Matrix>& rows);

// Returns whether the rows are to be fitted as log-ratios: with `clr`, or with no transform if they
// add up to zero and `recognise` allows it. They are then logarithms, but not yet centred. Throws
// InvalidInput for a value that has no logarithm.
bool start_log_ratios(Matrix& rows, Transform transform, bool recognise,
                      std::span<const std::string> names, Notes& notes);

// Subtracts from each row of logarithms its mean. In that mean, a gap counts as the value that its
// column and the rest of its row suggest. Otherwise a missing large part would raise all the
// others.
void centre_each_row(Matrix& rows);

// As make_semidefinite(), but only for the differences between the variables. An estimate made pair
// by pair is often negative along `direction`, where the level lies, and that does no harm.
double make_log_ratios_semidefinite(Matrix& covariance, const Vector& direction,
                                    const std::atomic<bool>* stop);

}  // namespace eagl
