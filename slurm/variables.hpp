#pragma once

#include <string>
#include <vector>

namespace eagl::slurm {

// sbatch lets a variable such as SBATCH_ACCOUNT override the script's own line. These are the ones
// that would override a line of this script, or change what kind of job it is.
std::vector<std::string> overriding_variables(const std::string& script);

// sbatch passes its whole environment on, and overwrites only the variables that the new job has a
// value for. From inside a job, the rest would give the new one the old one's size, memory, array
// task and rank. These are the names of such variables in `environment`, a list of NAME=VALUE.
std::vector<std::string> enclosing_job_variables(const std::vector<std::string>& environment);

}  // namespace eagl::slurm
