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

  void declare(Command& command);          // the study, --out, and the flags that change the study
  void declare_running(Command& command);  // the flags for threads, shards and saving

  // Throws std::invalid_argument for a bad value.
  runner::Options options() const;
};

inline constexpr const char* kRunningHeading = "Parallel and long runs";

Flag study_argument();
Flag run_directory_argument();
Flag set_flag(Shown shown = Shown::in_full_help);
void add_out_directory(Command& command, std::string& directory);
void add_threads(Command& command, std::optional<std::int64_t>& threads);
void add_rank_timeout(Command& command, std::optional<double>& seconds);

// Only for the parser and the help: main() has acted on it by then.
inline constexpr const char* kNoMpi = "--no-mpi";
void add_no_mpi(Command& command);

}  // namespace eagl::cli
