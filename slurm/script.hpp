#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace eagl::slurm {

// What to ask of Slurm. What is empty or unset is left to the site's defaults.
struct Site {
  std::string partition;
  std::string account;
  std::string time;    // as sbatch takes it
  std::string memory;  // for each node, likewise
  std::optional<std::int64_t> nodes;
  std::optional<std::int64_t> ntasks;
  std::optional<std::int64_t> cpus_per_task;
  std::vector<std::string> modules;
  std::string launcher = "srun --mpi=pmix";  // words, split at spaces
  std::vector<std::string> directives;       // further options of sbatch
  std::int64_t requeues = 20;
};

struct Submission {
  Site site;
  std::optional<std::int64_t> array;  // the number of shards, if they run as separate jobs
  std::string program;                // these three paths are absolute
  std::string study;
  std::string directory;
  std::vector<std::string> options;  // for `eagl run`
};

// Throws std::invalid_argument for a value that sbatch would reject or misread.
void validate(const Site& site, std::optional<std::int64_t> array);

// Both write their logs to the directory that sbatch is called in.
std::string job_script(const Submission& submission);
std::string merge_script(const Submission& submission);

// A time limit in any of sbatch's forms. Empty if it is in none of them.
std::optional<double> limit_seconds(const std::string& time);

}  // namespace eagl::slurm
