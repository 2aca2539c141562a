#pragma once

#include <string>
#include <vector>

namespace eagl::slurm {

// sbatch lets a variable such as SBATCH_ACCOUNT override the script's own line. These are the ones
// that would override a line of this script, or change what kind of job it is.
std::vector<std::string> overriding_variables(const std::string& script);

}  // namespace eagl::slurm
