#pragma once

// What the batches of a fit's resamples store.

#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "core/fit/resampling.hpp"
#include "records/table.hpp"

namespace eagl::jobs {

// A resample keeps its edges and, for case dropping, its centralities, but not its solves.
Tables resample_tables(const PreparedFit& fit, Resampling kind, std::int64_t number,
                       const std::atomic<bool>& stop);

// The graphs of a pair of StARS's subsamples. Pairs count from 1.
Tables stars_tables(const PreparedFit& fit, std::int64_t pair, const std::atomic<bool>& stop);

// Those of any pairs, read back, by subsample.
std::vector<SubsampleGraphs> stars_graphs(std::span<const Tables> pairs, std::int64_t p);

}  // namespace eagl::jobs
