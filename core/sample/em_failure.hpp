#pragma once

// When EM has no estimate, and why.

#include <span>
#include <string>

#include "core/sample/sample.hpp"

namespace eagl {

// Whether these rows are so many, for their variables and their gaps, that EM can be expected to
// converge soon. Only then do messages advise it.
bool em_suits(const Matrix& rows, std::span<const int> subjects);

// Throws InvalidInput if the sample uses EM, and plainly has too few rows for it.
void require_rows_for_em(const Sample& sample);

// Throws InvalidInput with the cause, if EM failed in keep_whole_fold(). A resample has no `names`.
void require_em_estimate(const Sample& sample, std::span<const std::string> names = {});

}  // namespace eagl
