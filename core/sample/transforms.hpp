#pragma once

// Transforms that learn nothing from other rows, and so can precede the folds. NaN stays NaN.

#include <span>
#include <string>

#include "core/linalg/matrix.hpp"
#include "core/notes/message.hpp"
#include "core/options/options.hpp"

namespace eagl {

// Takes logarithms for `log`, `clr` or `log_return`. Counts get 1 added first: for `clr` always,
// and for `log` if any is 0. Throws InvalidInput at the first value that has no logarithm.
void take_logarithms(Matrix& rows, Transform transform, std::span<const std::string> names,
                     Notes& notes);

// Subtracts from each row the one before it in its group; `groups` is empty if all are one.
// Returns the rows that have such a one.
std::vector<int> take_differences(Matrix& rows, std::span<const int> groups);

}  // namespace eagl
