#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "jobs/job.hpp"

namespace eagl::runner {

// Computes MODEL/N/P/REPLICATION/METHOD in this process and stores nothing.
// Throws std::invalid_argument if the job has no such task.
jobs::Outcome run_single_task(const jobs::Job& job, const std::string& name,
                              std::optional<std::int64_t> threads);

}  // namespace eagl::runner
