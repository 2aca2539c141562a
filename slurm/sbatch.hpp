#pragma once

#include <string>
#include <vector>

namespace eagl::slurm {

// Calls sbatch in `directory`, through no shell, and returns the job's id. sbatch's own messages go
// to stderr. Throws std::invalid_argument if it is missing or refuses.
std::string sbatch(const std::string& directory, std::vector<std::string> arguments);

}  // namespace eagl::slurm
