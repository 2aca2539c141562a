#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace eagl::slurm {

struct QueuedJob {
  std::string id;
  std::string cluster;  // empty unless it went to one of several
};

// Calls sbatch in `directory`. The last argument names a file there that holds `script`, whose
// lines win over the environment. What sbatch has to say goes to stderr.
// Throws std::invalid_argument if it is missing or refuses.
QueuedJob sbatch(const std::string& directory, std::vector<std::string> arguments,
                 const std::string& script);

// The site's MaxArraySize, if scontrol tells it. An array's indices must stay below it.
std::optional<std::int64_t> array_limit();

}  // namespace eagl::slurm
