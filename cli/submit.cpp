#include <spdlog/spdlog.h>

#include <filesystem>

#include "cli/fit_flags.hpp"
#include "cli/fit_output.hpp"
#include "cli/job_size.hpp"
#include "cli/site_profile.hpp"
#include "cli/study_flags.hpp"
#include "host/host.hpp"
#include "io/writer.hpp"
#include "runner/admission.hpp"
#include "runner/mpi.hpp"
#include "slurm/sbatch.hpp"
#include "slurm/shell.hpp"

namespace eagl::cli {
namespace {

namespace fs = std::filesystem;

struct SubmitFlags : StudyFlags {
  std::string profile;
  slurm::Site site;
  std::string array;
  bool dry_run = false;
};

slurm::Site site_of(const SubmitFlags& flags) {
  slurm::Site site = flags.profile.empty() ? slurm::Site() : read_site_profile(flags.profile);
  for (const auto text :
       {&slurm::Site::partition, &slurm::Site::account, &slurm::Site::time, &slurm::Site::memory}) {
    if (!(flags.site.*text).empty()) {
      site.*text = flags.site.*text;
    }
  }
  for (const auto count :
       {&slurm::Site::nodes, &slurm::Site::ntasks, &slurm::Site::cpus_per_task}) {
    if (flags.site.*count) {
      site.*count = flags.site.*count;
    }
  }
  slurm::validate(site);
  return site;
}

std::vector<std::string> run_options(const SubmitFlags& flags) {
  std::vector<std::string> options;
  if (flags.threads) {
    options.insert(options.end(), {"--threads", std::to_string(*flags.threads)});
  }
  if (flags.checkpoint) {
    options.insert(options.end(), {"--checkpoint", fmt::format("{}", *flags.checkpoint)});
  }
  if (flags.rank_timeout) {
    options.insert(options.end(), {"--rank-timeout", fmt::format("{}", *flags.rank_timeout)});
  }
  if (!flags.shard.empty()) {
    options.insert(options.end(), {"--shard", flags.shard});
  }
  return options;
}

// Each submission gets a folder of its own, since an earlier job may still be queued.
fs::path new_study_folder(const fs::path& directory) {
  std::error_code error;
  fs::create_directories(directory / "submitted", error);
  for (int number = 1; !error; ++number) {
    fs::path folder = directory / "submitted" / std::to_string(number);
    if (fs::create_directory(folder, error)) {
      return folder;
    }
  }
  throw std::invalid_argument(
      fmt::format("cannot write to the directory {}: {}. Name one that you can write to",
                  directory.string(), error.message()));
}

std::string write_scripts(const slurm::Submission& submission) {
  const fs::path directory = submission.directory;
  std::string script = slurm::job_script(submission);
  io::write_file(directory / "job.sbatch", script);
  if (slurm::merges_apart(submission)) {
    io::write_file(directory / "merge.sbatch", slurm::merge_script(submission));
  }
  return script;
}

void queue(const slurm::Submission& submission, const fs::path& out) {
  const slurm::QueuedJob job = slurm::sbatch(submission.directory, slurm::job_arguments(submission),
                                             slurm::job_script(submission));
  fmt::print("Submitted job {}{}\n", job.id,
             job.cluster.empty() ? "" : " on cluster " + job.cluster);

  std::string ids = job.id;
  if (slurm::merges_apart(submission)) {
    const slurm::QueuedJob merge =
        slurm::sbatch(submission.directory, slurm::merge_arguments(submission, job),
                      slurm::merge_script(submission));
    fmt::print("Submitted job {}, which merges its results\n", merge.id);
    ids += "," + merge.id;
  }
  const fs::path log = out / slurm::log_name(submission, job.id);
  fmt::print("Follow it with:\n  squeue {}--jobs {}\n  tail -F {}\n  eagl status {}\n",
             job.cluster.empty() ? "" : "--clusters " + slurm::shell_word(job.cluster) + " ", ids,
             slurm::shell_word(log), slurm::shell_word(out));
}

// An interpreter may exist only once the job has loaded its modules.
std::unique_ptr<jobs::Job> checked_job(jobs::StudyRequest request, const slurm::Site& site,
                                       const runner::Options& options) {
  request.functions.use =
      site.modules.empty() ? jobs::FunctionPolicy::parse : jobs::FunctionPolicy::read;
  std::unique_ptr<jobs::Job> job = jobs::load_job(request, true);
  if (is_fit(*job)) {
    protect_users_files(options.directory, job->input_files(), false);
  }
  runner::check_directory(*job, options);
  return job;
}

int submit(const SubmitFlags& flags) {
  const runner::Options options = flags.options();
  runner::require_directory(options);
  if (!flags.array.empty() && options.shard) {
    throw std::invalid_argument("--array and --shard exclude each other; --array runs every shard");
  }
  slurm::Submission submission{
      .site = site_of(flags),
      .array = flags.array.empty() ? std::nullopt : std::optional(slurm::parse_array(flags.array)),
      .one_shard = options.shard.has_value(),
      .program = host::own_program(),
      .directory = fs::absolute(flags.out),
      .options = run_options(flags),
      .mpi = runner::mpi_version()};
  jobs::StudyRequest request = flags.request;
  request.functions = {.python = submission.site.python, .rscript = submission.site.rscript};
  request.venue = venue_of(submission.site);
  request.stored_exact_scan = exact_scan_in(flags.out);
  runner::Options checked = options;
  checked.shard = submission.array ? runner::Shard() : options.shard;
  fit_to_work(submission, *checked_job(request, submission.site, checked), options);

  submission.study = jobs::freeze_study(request, new_study_folder(submission.directory));
  const std::string script = write_scripts(submission);
  if (submission.directory.starts_with("/tmp/")) {
    spdlog::warn("{} must be visible from every node, and /tmp seldom is", submission.directory);
  }
  if (flags.dry_run) {
    fmt::print("{}", script);
    spdlog::info("nothing was submitted. The script is {}/job.sbatch", flags.out);
    return kComplete;
  }

  const jobs::StudyRequest frozen = {.study = submission.study,
                                     .stored_exact_scan = request.stored_exact_scan,
                                     .venue = request.venue};
  runner::announce(*jobs::load_job(frozen, false), options, [&] { queue(submission, flags.out); });
  return kComplete;
}

void declare_site(Command& command, SubmitFlags* flags) {
  command.option("--profile", flags->profile, "A TOML file with the site's settings", {});
  command.option("--nodes", flags->site.nodes, "Nodes");
  command.option("--ntasks", flags->site.ntasks, "Ranks in all (default: one on each node)");
  command.option("--cpus-per-task", flags->site.cpus_per_task, "Cores, and so threads, for a rank");
  command.option("--time", flags->site.time, "The time limit of one attempt, such as 04:00:00", {});
  command.option("--partition", flags->site.partition, "The partition", {});
  command.option("--account", flags->site.account, "The account to charge", {});
  command.option("--mem", flags->site.memory, "The memory of each node, such as 16G", {});
  command.option("--array", flags->array,
                 "Run this many shards as separate jobs, then merge them; 20%5 runs 5 at once", {});
  command.flag("--dry-run", flags->dry_run, "Write and print the script, but do not submit it");
}

}  // namespace

Action define_submit(Command& command) {
  const auto flags = std::make_shared<SubmitFlags>();
  flags->declare(command);
  declare_site(command, flags.get());
  command.example("eagl submit paper --out results --nodes 4 --cpus-per-task 32 --time 30");
  command.example("eagl submit paper --out results --array 20 --profile site.toml");
  command.example("eagl submit fit survey.csv --bootstrap 5000 --out network --ntasks 8");
  return [flags] { return submit(*flags); };
}

Action define_submit_fit(Command& command) {
  struct Flags : SubmitFlags {
    std::string data;
    FitFlags fit;
  };
  const auto flags = std::make_shared<Flags>();
  command.option("DATA", flags->data, "A table: text, xlsx, sav, dta, npy, h5ad...",
                 {.required = true});
  flags->declare_running(command);
  declare_site(command, flags.get());
  flags->fit.declare(command, "--time-column");
  command.example("eagl submit fit survey.csv --bootstrap 5000 --out network --ntasks 8");
  return [flags] {
    if (flags->data == "-" || flags->fit.text("weights") == "-" ||
        flags->fit.text("groups") == "-") {
      throw std::invalid_argument("a job cannot read this standard input; name a file");
    }
    const std::string& limit = flags->site.time;
    if (!flags->fit.text("lags").empty() && !limit.empty() && !slurm::limit_seconds(limit)) {
      throw std::invalid_argument(
          fmt::format("in `eagl submit`, --time is the job's time limit. For the column of times, "
                      "give --time-column {}",
                      slurm::shell_word(limit)));
    }
    flags->request = flags->fit.request(flags->data);
    return submit(*flags);
  };
}

}  // namespace eagl::cli
