#pragma once

#include <optional>
#include <string>

#include "cli/command.hpp"
#include "jobs/job.hpp"
#include "runner/run.hpp"

namespace eagl::cli {

// The flags that `run` and `submit` share.
struct StudyFlags {
  jobs::StudyRequest request;
  std::string out;
  std::string shard;
  std::vector<std::string> recompute;
  std::optional<std::int64_t> threads;
  std::optional<double> checkpoint;
  std::optional<double> rank_timeout;

  void declare(Command& command);
  void declare_running(Command& command);  // only those that do not name the study

  // Throws std::invalid_argument for a bad value.
  runner::Options options() const;
};

void add_rank_timeout(Command& command, std::optional<double>& seconds);

// Only for the parser and the help: main() has acted on it by then.
inline constexpr const char* kNoMpi = "--no-mpi";
void add_no_mpi(Command& command);

}  // namespace eagl::cli
