#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "jobs/job.hpp"
#include "store/share.hpp"

namespace eagl::runner {

using Shard = store::Share;

struct Options {
  std::filesystem::path directory;
  std::optional<std::int64_t> threads;  // per rank; by default, this rank's share of the node
  std::optional<Shard> shard;           // run only this part, and do not merge
  double checkpoint_seconds = 10;       // finished work is on disk after this long at the latest
  double rank_timeout_seconds = 60;     // a rank that sends nothing for this long is silent
  bool overwrite = false;               // discard what the directory has stored
  Strings recompute;                    // discard what it has stored of these methods or models
  std::string command;  // how the shell names the study to `eagl run`; empty for a fit
};

struct Summary {
  // Only the leader writes files and prints. On the other ranks nothing below is set, and they
  // should exit with 0: a launcher kills the leader as soon as any rank exits with more. The
  // exception is a rank that is `interrupted` because the leader is silent.
  bool leader = false;

  std::shared_ptr<const jobs::Job> job;
  bool interrupted = false;       // by a signal; running again resumes
  std::int64_t failed = 0;        // outcomes of this study that threw or did not converge
  std::filesystem::path results;  // results.h5; empty if interrupted or a shard
};

// Every rank calls it, and `leader` is true on one of them.
using JobFactory = std::function<std::unique_ptr<jobs::Job>(bool leader)>;

// Computes what the directory lacks and merges it, alone or under an MPI launcher. Errors, the
// factory's included, are thrown on the leader only; bad input is std::invalid_argument. Every
// rank must then call disconnect() before it exits.
Summary run(const JobFactory& make_job, const Options& options);

// These throw std::invalid_argument, for no directory and for a value out of range.
void require_directory(const Options& options);
void validate(const Options& options);

}  // namespace eagl::runner
