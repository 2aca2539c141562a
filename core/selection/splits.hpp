#pragma once

#include <span>

#include "core/estimators/method.hpp"
#include "core/linalg/random.hpp"
#include "core/sample/sample.hpp"

namespace eagl {

// Gives the sample the seed, the folds and the subsamples that estimate() needs for these methods.
// Each depends on the stream alone, and not on whether the other is needed. Throws InvalidInput.
void split_for(std::span<const Method> methods, const SelectionOptions& options,
               const RandomStream& stream, Sample& sample);

}  // namespace eagl
