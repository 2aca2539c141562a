#pragma once

#include <optional>
#include <vector>

#include "jobs/job.hpp"

namespace eagl::runner {

// The seconds that one batch takes on one core here, for each group that has `batches` to do. It
// times them for a few seconds in all: a large batch on fewer variables, and of many groups
// only some. Empty for a group of a user's function, which must not be executed.
std::vector<std::optional<double>> probe_seconds(const jobs::Job& job,
                                                 const std::vector<std::int64_t>& batches);

}  // namespace eagl::runner
