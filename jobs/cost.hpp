#pragma once

#include <span>

#include "core/selection/estimate.hpp"
#include "core/selection/memory_need.hpp"
#include "jobs/job.hpp"

namespace eagl::jobs {

// What estimate() needs for methods that share their solves.
// `stored_share` is the share of replications whose estimates are stored.
Cost family_cost(std::span<const Method> family, const SelectionOptions& selection,
                 const SampleSize& sample, double stored_share);

// What each rank of a batch needs and has there.
MemoryBudget budget_of(const Cost& cost, const Venue& venue);

}  // namespace eagl::jobs
