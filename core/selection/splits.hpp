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

// The same for strata, each with numbers of its own. A group that several share is in one fold.
// An error names the stratum, if there are `names`.
void split_for(std::span<const Method> methods, const SelectionOptions& options,
               const RandomStream& stream, std::span<Sample> strata,
               std::span<const std::string> names = {});

}  // namespace eagl
