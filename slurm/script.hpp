#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "slurm/sbatch.hpp"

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
  std::optional<std::string> launcher;  // words, split at spaces; by default what suits the MPI
  std::vector<std::string> directives;  // further options of sbatch
  std::int64_t requeues = 20;
  std::string python;  // for users' functions, where the study names no interpreter
  std::string rscript;
};

// The shards of a study as separate jobs.
struct Array {
  std::int64_t tasks = 1;
  std::optional<std::int64_t> at_once;
};

// From COUNT or COUNT%AT_ONCE. Throws std::invalid_argument.
Array parse_array(const std::string& text);

struct Submission {
  Site site;
  std::optional<Array> array;
  bool one_shard = false;  // `options` name a shard, so nothing is merged
  std::string program;     // these three paths are absolute
  std::string study;
  std::string directory;
  std::vector<std::string> options;  // for `eagl run`
  std::string mpi;                   // the version of the library that the program uses
};

// Throws std::invalid_argument for a value that sbatch would reject or misread.
void validate(const Site& site);

std::int64_t cores_of(const Site& site);  // in one job

// Whether the merge is a job of its own, after the others. One core merges, so a large job ends
// first rather than leave its cores idle.
bool merges_apart(const Submission& submission);

// Both write their logs to the directory that sbatch is called in.
std::string job_script(const Submission& submission);
std::string merge_script(const Submission& submission);

// The arguments for sbatch, called in the directory. Slurm reads % and \ in the path of
// a log as patterns, even in the part that the working directory gives it, so they are escaped.
std::vector<std::string> job_arguments(const Submission& submission);
std::vector<std::string> merge_arguments(const Submission& submission, const QueuedJob& after);

// The log of the job with this id, or of its first shard.
std::string log_name(const Submission& submission, const std::string& id);

// A time limit in any of sbatch's forms. Empty if it is in none of them.
std::optional<double> limit_seconds(const std::string& time);

// A size as sbatch's --mem takes it, where 0 is all of a node's and so ∞. Empty if it is not one.
std::optional<double> memory_bytes(const std::string& memory);

}  // namespace eagl::slurm
