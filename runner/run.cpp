#include "runner/run.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <tbb/global_control.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "runner/admission.hpp"
#include "runner/master.hpp"
#include "runner/merging.hpp"
#include "runner/mpi.hpp"
#include "runner/rescoring.hpp"
#include "runner/signals.hpp"
#include "runner/targets.hpp"

namespace eagl::runner {
namespace {

constexpr std::int64_t kMostThreads = 4096;
constexpr std::int64_t kMostShards = 1'000'000;
constexpr double kLongestCheckpoint = 86'400;
constexpr double kShortestRankTimeout = 1;
constexpr double kLongestRankTimeout = 86'400;
constexpr std::size_t kFailuresShown = 5;

// Each round but the last ends with a first stage, or with work that turns out to be damaged or
// missing. A round does not count if a rank was lost in it, with what it had not saved, or if it
// ends a stage on the way to target_mcse.
constexpr int kMostRounds = 5;

bool is_rank_timeout(double seconds) {
  return seconds >= kShortestRankTimeout && seconds <= kLongestRankTimeout;
}

// A log that is kept gets the time on each line. A fit in one process is not left to run unwatched.
void put_times_in_log(const Options& options) {
  if (isatty(STDERR_FILENO) == 0 && (!options.command.empty() || launch().size > 1)) {
    spdlog::set_pattern("%Y-%m-%d %H:%M:%S %l: %v");
  }
}

void report_start(const jobs::Job& job, const Backlog::Tally& tally, const Master& master,
                  bool in_stages) {
  const std::int64_t stored = tally.planned - tally.missing;
  spdlog::info("{} {}{} to compute on {}{}{}", tally.missing, is_fit(job) ? "fit" : "outcome",
               tally.missing == 1 ? "" : "s", master.team(),
               stored > 0 ? fmt::format("; {} already stored", stored) : "",
               in_stages ? ". More follow until target_mcse is reached" : "");
}

void report_failures(const store::Catalog& catalog, const Backlog::Tally& tally) {
  for (std::size_t index = 0; index < std::min(tally.failed.size(), kFailuresShown); ++index) {
    const store::Entry& entry = *tally.failed[index];
    spdlog::warn("{} failed: {}", task_name(catalog, entry.key),
                 entry.failure.substr(0, entry.failure.find('\n')));
  }
}

// Returns how many outcomes failed, or nothing if it was interrupted.
std::optional<std::int64_t> complete(const jobs::Job& job, Master& master, store::Claim& claim,
                                     Options options) {
  const store::Directory directory{options.directory};
  const Shard shard = options.shard.value_or(Shard());

  const bool in_stages = !job.plan().target_mcse.empty();
  Targets targets(job);
  const auto backlog_of = [&](const store::Catalog& catalog) {
    return Backlog(job, catalog, shard, claim.token(), master.cleared(), targets.replications());
  };

  int most_rounds = kMostRounds;
  const std::int64_t earlier_losses = master.losses();
  for (int round = 0; round < most_rounds + master.losses() - earlier_losses; ++round) {
    const std::int64_t losses = master.losses();
    store::Catalog catalog = admit(job, options, claim.token(), round == 0);
    options.overwrite = false;
    options.recompute.clear();
    Backlog backlog = backlog_of(catalog);
    if (!options.shard) {
      backlog.wait_for_first_stage();  // a shard cannot wait for the others
    }
    Backlog::Tally tally = backlog.tally();
    if (round == 0) {
      put_times_in_log(options);
      report_start(job, tally, master, in_stages);
    }

    const bool rescored = rescore(job, catalog, backlog, options, master);
    const std::int64_t newly_failed = master.interrupted() ? 0 : master.compute(backlog);
    if (master.interrupted()) {
      return std::nullopt;
    }
    if (options.shard && master.losses() > losses) {
      continue;
    }
    if (options.shard) {
      return std::ssize(tally.failed) + newly_failed;
    }

    if (tally.missing > 0 || rescored) {
      catalog = read_sound_catalog(directory);
      tally = backlog_of(catalog).tally();
    }
    if (tally.missing > 0) {
      continue;
    }
    if (in_stages && (targets.advance(directory, catalog) ||
                      record_stops(job, options, claim.token(), catalog, targets.replications()))) {
      ++most_rounds;
      continue;
    }
    master.show_merging();
    const store::Merged::Result merged = merge_catalog(directory, claim.token(), catalog);
    if (merged == store::Merged::kStopped) {
      return std::nullopt;
    }
    if (merged == store::Merged::kWritten) {
      report_failures(catalog, tally);
      return std::ssize(tally.failed);
    }
  }
  throw std::runtime_error(fmt::format(
      "shards written to {} keep being lost or damaged. Check that file system, or use another",
      directory.shards().string()));
}

// Every path out of it dismisses the workers, who would otherwise wait for ever.
Summary lead(Master& master, std::shared_ptr<const jobs::Job> job, const Options& options,
             const std::exception_ptr& failure) {
  std::optional<std::int64_t> failed;
  std::optional<store::Claim> claim;
  try {
    if (failure) {
      std::rethrow_exception(failure);
    }
    master.require_agreement();
    const Shard shard = options.shard.value_or(Shard());
    claim.emplace(store::Directory{options.directory}, shard.index, shard.count,
                  manifest_of(*job).id(), Seconds(options.rank_timeout_seconds / kBeatsInTimeout));
    handle_signals(OnSignal::stop);
    master.start(*claim);
    failed = complete(*job, master, *claim, options);
  } catch (...) {
    master.dismiss();
    throw;
  }

  if (const std::string error = master.dismiss(); !error.empty()) {
    throw std::runtime_error(error);
  }
  if (!failed) {
    spdlog::warn("interrupted. Finished work is saved; run the same command again to resume");
    return {.leader = true, .job = std::move(job), .interrupted = true};
  }

  handle_signals(OnSignal::exit);
  return {.leader = true,
          .job = std::move(job),
          .failed = *failed,
          .results = options.shard ? "" : store::Directory{options.directory}.results()};
}

// Exiting makes the launcher end the other ranks.
Summary follow(Worker& worker, const Options& options) {
  put_times_in_log(options);
  try {
    return {.interrupted = worker.follow()};
  } catch (const std::exception& error) {
    spdlog::error("rank {} cannot go on: {}", launch().rank, error.what());
    std::_Exit(EXIT_FAILURE);
  }
}

}  // namespace

void require_directory(const Options& options) {
  if (options.directory.empty()) {
    throw std::invalid_argument("--out is missing or empty, but must name a directory");
  }
}

void validate(const Options& options) {
  if (options.threads && (*options.threads < 1 || *options.threads > kMostThreads)) {
    throw std::invalid_argument(
        fmt::format("--threads is {}, but must be from 1 to {}", *options.threads, kMostThreads));
  }
  const Shard shard = options.shard.value_or(Shard());
  if (shard.index < 1 || shard.index > shard.count || shard.count > kMostShards) {
    throw std::invalid_argument(
        fmt::format("--shard is {}/{}, but must be I/K with 1 <= I <= K <= {}, such as 1/4",
                    shard.index, shard.count, kMostShards));
  }
  if (!(options.checkpoint_seconds >= 0 && options.checkpoint_seconds <= kLongestCheckpoint)) {
    throw std::invalid_argument(fmt::format("--checkpoint is {}, but must be from 0 to {} seconds",
                                            options.checkpoint_seconds, kLongestCheckpoint));
  }
  if (!is_rank_timeout(options.rank_timeout_seconds)) {
    throw std::invalid_argument(
        fmt::format("--rank-timeout is {}, but must be from {} to {} seconds",
                    options.rank_timeout_seconds, kShortestRankTimeout, kLongestRankTimeout));
  }
}

Summary run(const JobFactory& make_job, const Options& options) {
  // A rank that left on its own would take the others down before they could save.
  stop_flag() = false;
  handle_signals(launch().size > 1 ? OnSignal::stop : OnSignal::exit);

  // The job is made before MPI starts, since reading a file can fork. After that a fork is unsafe
  // on some networks, and libfabric on EFA aborts the rank.
  const bool leader = launch().rank == 0;
  const Placement placement = own_placement();  // before the job takes its memory
  std::shared_ptr<const jobs::Job> job;
  std::exception_ptr failure;
  std::string reason;
  try {
    require_directory(options);
    validate(options);
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism,
                                    threads_alone(options.threads));
    job = make_job(leader);
  } catch (const std::exception& error) {
    failure = std::current_exception();
    reason = error.what();
  }

  // A bad timeout is reported like any other error, once the ranks are connected.
  const Options& valid = is_rank_timeout(options.rank_timeout_seconds) ? options : Options();
  const std::shared_ptr<Transport> transport = connect(Seconds(valid.rank_timeout_seconds));
  if (transport->size() == 1 && !options.shard && heeds_launcher() &&
      environment_number("SLURM_STEP_NUM_TASKS") > 1) {
    spdlog::warn(
        "srun started its tasks without MPI, so each runs alone. Try srun --mpi=pmix for Open MPI "
        "or --mpi=pmi2 for MPICH, or add --no-mpi if they are meant to run separately");
  }

  Worker worker(*transport, options, job, reason, placement);
  if (!leader) {
    return follow(worker, options);
  }
  Master master(*transport, worker, options);
  return lead(master, std::move(job), options, failure);
}

}  // namespace eagl::runner
