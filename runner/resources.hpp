#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "runner/scheduler.hpp"

namespace eagl::runner {

// What one rank finds on its host.
struct Placement {
  std::string host;
  std::vector<std::int64_t> cpus;  // its affinity mask
  std::int64_t cpu_limit = 0;      // for all ranks on the host, by its job or container; 0 if none
  std::int64_t memory_bytes = 0;   // likewise for all of them
  std::int64_t process_bytes = 0;  // what it could take alone
};
Placement own_placement();

struct Allocation {
  std::optional<std::int64_t> cpus_per_task;
  std::optional<std::int64_t> tasks;
};
Allocation slurm_allocation();

struct Shares {
  std::vector<Capacity> capacities;  // by rank
  std::string warning;
};

// A rank gets `threads`, else Slurm's CPUs per task, else its share of the CPUs that it may use.
Shares share_out(const std::vector<Placement>& ranks, std::optional<std::int64_t> threads,
                 const Allocation& allocation);

// What this process would get if it were alone.
std::int64_t threads_alone(std::optional<std::int64_t> threads);

std::optional<std::int64_t> environment_number(const char* name);

}  // namespace eagl::runner
