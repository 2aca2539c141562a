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
    throw std::invalid_argument(
        "--array and --shard cannot be used together, because --array runs every shard");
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
    spdlog::warn(
        "every node must be able to reach {}, but on most clusters each node has its own /tmp",
        submission.directory);
  }
  if (flags.dry_run) {
    fmt::print("{}", script);
    std::fflush(stdout);  // or the next line would land inside the script
    spdlog::info("nothing was submitted. The script is {}/job.sbatch{}", flags.out,
                 slurm::merges_apart(submission)
                     ? ". A second job, merge.sbatch, will merge its results"
                     : "");
    return kComplete;
  }

  const jobs::StudyRequest frozen = {.study = submission.study,
                                     .stored_exact_scan = request.stored_exact_scan,
                                     .venue = request.venue};
  runner::announce(*jobs::load_job(frozen, false), options, [&] { queue(submission, flags.out); });
  return kComplete;
}

void declare_site(Command& command, SubmitFlags* flags) {
  command.add(&flags->dry_run, {.name = "--dry-run",
                                .help = "Write and print the job script, but do not submit it",
                                .shown = Shown::common});
  command.heading = "The Slurm job";
  command.add(
      &flags->site.nodes,
      {.name = "--nodes", .value = "N", .help = "Ask for this many nodes", .shown = Shown::common});
  command.add(&flags->site.ntasks, {.name = "--ntasks",
                                    .value = "N",
                                    .help = "Start this many MPI processes in all",
                                    .by_default = "one on each node",
                                    .shown = Shown::common});
  command.add(&flags->site.cpus_per_task,
              {.name = "--cpus-per-task",
               .value = "N",
               .help = "Give each process this many cores, and so this many threads",
               .shown = Shown::common});
  command.add(
      &flags->site.time,
      {.name = "--time",
       .value = "LIMIT",
       .help = "Set the job's time limit as sbatch takes it, such as 30 (minutes), 04:00:00 or "
               "2-00 (days). A job that reaches it saves its work and is queued again",
       .shown = Shown::common});
  command.add(&flags->site.partition, {.name = "--partition",
                                       .value = "NAME",
                                       .help = "Submit the job to this partition",
                                       .shown = Shown::common});
  command.add(&flags->site.account,
              {.name = "--account", .value = "NAME", .help = "Charge the job to this account"});
  command.add(&flags->site.memory, {.name = "--mem",
                                    .value = "SIZE",
                                    .help = "Ask for this much memory on each node, such as 16G"});
  command.add(&flags->array, {.name = "--array",
                              .value = "K[%M]",
                              .help = "Split the work among K separate jobs, and merge their "
                                      "results in a last job. With %M, at most M run at once"});
  command.add(&flags->profile,
              {.name = "--profile",
               .value = "FILE",
               .help = "Read your cluster's settings, such as its partition and modules, from this "
                       "TOML file. Flags take precedence over it",
               .shown = Shown::common});
  flags->declare_running(command);
}

}  // namespace

Action define_submit(Command& command) {
  const auto flags = std::make_shared<SubmitFlags>();
  flags->declare(command);
  command.flags.front().suggestions.emplace_back("fit");
  declare_site(command, flags.get());
  command.examples = {{"Run a study on four nodes, for up to 30 minutes at a time",
                       "eagl submit quick --out study --nodes 4 --cpus-per-task 32 --time 30"},
                      {"Split it among 20 small jobs, which may start sooner than one large job",
                       "eagl submit quick --out parts --array 20"},
                      {"Submit a fit instead; see `eagl submit fit --help`",
                       "eagl submit fit survey.csv --out queued"}};
  return [flags] { return submit(*flags); };
}

Action define_submit_fit(Command& command) {
  struct Flags : SubmitFlags {
    std::string data;
    FitFlags fit;
  };
  const auto flags = std::make_shared<Flags>();
  command.add(&flags->data, {.name = "DATA", .value = "FILE", .help = kDataHelp});
  command.heading = "Results";
  add_out_directory(command, flags->out);
  declare_site(command, flags.get());
  flags->fit.declare(command);
  command.examples = {{"Share the resamples of a bootstrap among eight processes",
                       "eagl submit fit survey.csv --bootstrap 1000 --out resampled --ntasks 8"}};
  return [flags] {
    if (flags->data == "-" || flags->fit.text("weights") == "-" ||
        flags->fit.text("groups") == "-") {
      throw std::invalid_argument(
          "a Slurm job cannot read your standard input; name a file instead of -");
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
