#pragma once

#include <cstdint>
#include <string>

namespace eagl::host {

// The cores that Slurm, PBS, LSF or Grid Engine has given this job on the host of that name, going
// by the environment; 0 outside a job. The last three often leave the other cores within reach.
std::int64_t granted_cores(const std::string& host);

}  // namespace eagl::host
