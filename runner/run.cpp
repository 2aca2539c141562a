#include "runner/run.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <tbb/global_control.h>

#include <algorithm>
#include <cstdlib>

#include "runner/admission.hpp"
#include "runner/master.hpp"
#include "runner/merging.hpp"
#include "runner/mpi.hpp"
#include "runner/signals.hpp"

namespace eagl::runner {
namespace {

constexpr std::int64_t kMostThreads = 4096;
constexpr std::int64_t kMostShards = 1'000'000;
constexpr double kLongestCheckpoint = 86'400;
constexpr std::size_t kFailuresShown = 5;

// Each round but the last ends with a first stage, or with work that turns out to be damaged or
// missing.
constexpr int kMostRounds = 5;

void report_start(const Backlog::Tally& tally, const Master& master) {
  const std::int64_t stored = tally.planned - tally.missing;
  spdlog::info("{} outcome{} to compute on {}{}", tally.missing, tally.missing == 1 ? "" : "s",
               master.team(), stored > 0 ? fmt::format("; {} already stored", stored) : "");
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

  for (int round = 0; round < kMostRounds; ++round) {
    store::Catalog catalog = admit(job, options, claim.token());
    options.overwrite = false;
    options.recompute.clear();
    Backlog backlog(job, catalog, shard, claim.token());
    if (!options.shard) {
      backlog.wait_for_first_stage();  // a shard cannot wait for the others
    }
    Backlog::Tally tally = backlog.tally();
    if (round == 0) {
      report_start(tally, master);
    }

    const std::int64_t newly_failed = master.compute(backlog, claim);
    if (master.interrupted()) {
      return std::nullopt;
    }
    if (options.shard) {
      return std::ssize(tally.failed) + newly_failed;
    }

    if (tally.missing > 0) {
      catalog = read_sound_catalog(directory);
      tally = Backlog(job, catalog, shard, claim.token()).tally();
    }
    if (tally.missing > 0) {
      continue;
    }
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
                  manifest_of(*job).id());
    handle_signals(OnSignal::stop);
    master.start(options, claim->token());
    failed = complete(*job, master, *claim, options);
  } catch (...) {
    master.dismiss();
    throw;
  }

  if (const std::string error = master.dismiss(); !error.empty()) {
    throw std::runtime_error(error);
  }
  if (!failed) {
    spdlog::warn("interrupted. Finished work is saved; the same command resumes");
    return {.leader = true, .job = std::move(job), .interrupted = true};
  }

  handle_signals(OnSignal::exit);
  return {.leader = true,
          .job = std::move(job),
          .failed = *failed,
          .results = options.shard ? "" : store::Directory{options.directory}.results()};
}

// Finalising MPI waits for the other ranks, who wait for this one. Exiting makes MPI end them.
void follow(Worker& worker) {
  try {
    worker.run_until([&] { return worker.has_quit(); }, {});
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
}

Summary run(const JobFactory& make_job, const Options& options) {
  // A rank that left on its own would take the others down before they could save.
  stop_flag() = false;
  handle_signals(launch().size > 1 ? OnSignal::stop : OnSignal::exit);
  const std::unique_ptr<Transport> transport = connect();
  const bool leader = transport->rank() == 0;
  if (transport->size() == 1 && !options.shard && heeds_launcher() &&
      environment_number("SLURM_STEP_NUM_TASKS") > 1) {
    spdlog::warn(
        "srun started its tasks without MPI, so each runs alone. Try srun --mpi=pmix, or add "
        "--no-mpi if they are meant to");
  }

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

  Worker worker(*transport, options, job, reason, placement);
  if (!leader) {
    follow(worker);
    return {};
  }
  Master master(*transport, worker);
  return lead(master, std::move(job), options, failure);
}

}  // namespace eagl::runner
