#include "cli/study_flags.hpp"

#include <sstream>

#include "slurm/shell.hpp"

namespace eagl::cli {
namespace {

runner::Shard parse_shard(const std::string& text) {
  std::istringstream stream(text);
  runner::Shard shard;
  char slash = 0;
  if (!(stream >> shard.index >> slash >> shard.count) || slash != '/' || !stream.eof()) {
    throw std::invalid_argument("--shard is '" + text + "', but must be I/K, such as 1/4");
  }
  return shard;
}

}  // namespace

void add_rank_timeout(Command& command, std::optional<double>& seconds) {
  command.option("--rank-timeout", seconds,
                 "Seconds of silence after which others take an MPI rank's work (default: 60)");
}

void add_no_mpi(Command& command) {
  static bool given = false;
  command.flag(kNoMpi, given, "Run alone, even as one of several tasks of srun or mpirun");
}

void StudyFlags::declare(Command& command) {
  command.option("STUDY", request.study, "A TOML file, or the name of a bundled study",
                 {.required = true});
  command.option("--set", request.sets, "KEY=VALUE: overrides a key of the study", {});
  command.option("--models", request.models, "Only these models", {.comma_separated = true});
  command.option("--methods", request.methods, "Only these methods", {.comma_separated = true});
  command.option("--recompute", recompute,
                 "Discard the stored results of these methods or models, and compute them again",
                 {.comma_separated = true});
  declare_running(command);
}

void StudyFlags::declare_running(Command& command) {
  command.option("--out", out, "The directory for the results", {});
  command.option("--threads", threads, "Threads in each rank (default: its share of the cores)");
  command.option("--shard", shard, "I/K: only part I of K, without merging", {});
  command.option("--checkpoint", checkpoint,
                 "Seconds of finished work that a crash may lose (default: 10)");
  add_rank_timeout(command, rank_timeout);
}

runner::Options StudyFlags::options() const {
  std::vector<std::string> words = {request.study};
  for (const std::string& set : request.sets) {
    words.insert(words.end(), {"--set", set});
  }

  runner::Options options{.directory = out,
                          .threads = threads,
                          .recompute = recompute,
                          .command = slurm::shell_words(words)};
  if (!shard.empty()) {
    options.shard = parse_shard(shard);
  }
  options.checkpoint_seconds = checkpoint.value_or(options.checkpoint_seconds);
  options.rank_timeout_seconds = rank_timeout.value_or(options.rank_timeout_seconds);
  runner::validate(options);
  return options;
}

}  // namespace eagl::cli
