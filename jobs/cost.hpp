#pragma once

#include <cstdint>
#include <span>

#include "core/selection/estimate.hpp"
#include "core/selection/memory_need.hpp"
#include "jobs/job.hpp"

namespace eagl::jobs {

// What estimate() needs for methods that share their solves.
// `stored_share` is the share of replications whose estimates are stored.
Cost family_cost(std::span<const Method> family, const SelectionOptions& selection,
                 const SampleSize& sample, double stored_share);

// Throws std::invalid_argument, with the size needed, if a batch cannot have its memory there.
// `what` is the subject of the message.
void require_memory(const Cost& cost, const Venue& venue, const std::string& what);

}  // namespace eagl::jobs
