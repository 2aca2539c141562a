#include "cli/study_flags.hpp"

#include <fmt/format.h>

#include <sstream>

#include "jobs/study/source.hpp"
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

Flag study_argument() {
  return {.name = "STUDY",
          .value = "FILE",
          .help =
              "Give a study file in TOML, or the name of a study that comes with eagl, such as "
              "quick or paper",
          .suggestions = jobs::bundled_names(".toml")};
}

Flag run_directory_argument() {
  return {.name = "DIR",
          .value = "DIR",
          .help = "Give the directory that was the --out of a study or a fit"};
}

Flag set_flag(Shown shown) {
  return {
      .name = "--set",
      .value = "KEY=VALUE",
      .help = "Change one key of the study, as in `--set n=100`. Repeat the flag to change several",
      .shown = shown};
}

void add_out_directory(Command& command, std::string& directory) {
  command.add(
      &directory,
      {.name = "--out",
       .value = "DIR",
       .help =
           "Save the results in this directory. Work that is already saved there is not repeated",
       .shown = Shown::in_usage});
}

void add_threads(Command& command, std::optional<std::int64_t>& threads) {
  command.add(&threads, {.name = "--threads",
                         .value = "N",
                         .help = "Use this many threads in each process",
                         .by_default = "the available cores, shared among the processes"});
}

void add_rank_timeout(Command& command, std::optional<double>& seconds) {
  command.add(
      &seconds,
      {.name = "--rank-timeout",
       .value = "SECONDS",
       .help =
           "If an MPI process (a rank) does not respond for this long, give its work to the others",
       .by_default = fmt::format("{:g}", runner::Options().rank_timeout_seconds)});
}

void add_no_mpi(Command& command) {
  static bool given = false;
  command.add(
      &given,
      {.name = kNoMpi,
       .help =
           "Run as a single independent process, even when srun or mpirun has started several"});
}

void StudyFlags::declare(Command& command) {
  command.add(&request.study, study_argument());
  command.heading = "What to run";
  add_out_directory(command, out);
  command.add(&request.sets, set_flag(Shown::common));
  command.add(&request.models, {.name = "--models",
                                .value = "NAME,...",
                                .help = "Run only these models of the study",
                                .shown = Shown::common});
  command.add(&request.methods, {.name = "--methods",
                                 .value = "NAME,...",
                                 .help = "Run only these methods of the study",
                                 .shown = Shown::common});
  command.add(
      &recompute,
      {.name = "--recompute",
       .value = "NAME,...",
       .help = "Discard the saved results of these methods or models, and compute them again"});
}

void StudyFlags::declare_running(Command& command) {
  command.heading = kRunningHeading;
  add_threads(command, threads);
  command.add(&shard, {.name = "--shard",
                       .value = "I/K",
                       .help = "Split the work into K parts, and do only part I. When all parts "
                               "are done, `eagl merge` collects them"});
  command.add(&checkpoint,
              {.name = "--checkpoint",
               .value = "SECONDS",
               .help = "Save finished work within this time, so that a crash loses little",
               .by_default = fmt::format("{:g}", runner::Options().checkpoint_seconds)});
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
