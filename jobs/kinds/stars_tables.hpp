#pragma once

// What the batches of StARS's subsamples store.

#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "core/fit/fit.hpp"
#include "records/table.hpp"

namespace eagl::jobs {

// The graphs of a pair of StARS's subsamples. Pairs count from 1.
Tables stars_tables(const PreparedFit& fit, std::int64_t pair, const std::atomic<bool>& stop);

// Those of any pairs, read back, by subsample.
std::vector<SubsampleGraphs> stars_graphs(std::span<const Tables> pairs, std::int64_t p);

}  // namespace eagl::jobs
