#pragma once

// The subsamples of StARS as resamples, a pair of them each, so that ranks can share them and store
// them. This only saves the fit some solves: its scan finds any graph that it is not given.

#include "core/resampling/resampler.hpp"

namespace eagl {

// None for a method with variants, which depend on the folds.
int count_stars_pairs(const FitOptions& options);

MeasureResample measure_stars_pair;

// The graphs of any pairs, read back, by subsample.
std::vector<SubsampleGraphs> stars_graphs(std::span<const Tables> pairs, std::int64_t p);

}  // namespace eagl
