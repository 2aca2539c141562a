#include <fmt/format.h>

#include <memory>

#include "cli/command.hpp"
#include "cli/fit_flags.hpp"
#include "cli/fit_output.hpp"
#include "cli/study_flags.hpp"
#include "runner/forecast.hpp"
#include "runner/mpi.hpp"
#include "runner/resources.hpp"
#include "runner/run.hpp"

namespace eagl::cli {
namespace {

struct FitCommand {
  std::string data;
  std::string out;
  bool overwrite = false;
  bool dry_run = false;
  std::optional<std::int64_t> threads;
  std::optional<double> rank_timeout;
  FitFlags options;
};

int fit(const FitCommand& flags) {
  const auto make_job = [&](bool leader) {
    const int piped = (flags.data == "-") + (flags.options.text("weights") == "-");
    if (piped > 1) {
      throw std::invalid_argument(
          "DATA and --weights cannot both be standard input; save one as a file");
    }
    if (piped > 0 && !leader) {
      throw std::invalid_argument(
          "standard input reaches only one of the MPI ranks; name a file, or run without mpirun or "
          "srun");
    }
    jobs::StudyRequest request = flags.options.request(flags.data);
    if (!flags.overwrite && !flags.out.empty()) {
      request.groups = stored_groups(flags.out);
      request.stored_exact_scan = exact_scan_in(flags.out);
    }
    request.venue.ranks = runner::launch().size;
    auto job = jobs::load_job(request, leader);
    if (leader && !flags.out.empty()) {
      protect_users_files(flags.out, job->input_files(), flags.overwrite);
    }
    return job;
  };

  runner::Options options{
      .directory = flags.out, .threads = flags.threads, .overwrite = flags.overwrite};
  options.rank_timeout_seconds = flags.rank_timeout.value_or(options.rank_timeout_seconds);
  if (flags.dry_run) {
    if (runner::launch().rank == 0) {
      options.directory = flags.overwrite ? "" : flags.out;  // nothing stored would be kept
      fmt::print("{}", runner::forecast(*make_job(true), options).text);
    }
    return kComplete;
  }
  runner::require_directory(options);
  const runner::Summary summary = runner::run(make_job, options);
  if (!summary.leader) {
    return summary.interrupted ? kInterrupted : kComplete;
  }
  if (flags.overwrite) {
    remove_fit_files(flags.out);  // so that none can pass for the new fit's
  }
  if (summary.interrupted) {
    return kInterrupted;
  }
  publish_fit(summary.results, runner::threads_alone(flags.threads));
  return summary.failed > 0 ? kWorkFailed : kComplete;
}

}  // namespace

Action define_fit(Command& command) {
  const auto flags = std::make_shared<FitCommand>();
  command.add(&flags->data, {.name = "DATA",
                             .value = "FILE",
                             .help = std::string(kDataHelp) + ". A dash (-) reads standard input"});
  command.heading = "Results";
  add_out_directory(command, flags->out);
  command.add(&flags->overwrite,
              {.name = "--overwrite",
               .help = "Replace a different fit that is already in that directory",
               .shown = Shown::common});
  command.add(&flags->dry_run, {.name = "--dry-run",
                                .help = "Only estimate the time, memory and disk space that the "
                                        "fit needs. This needs no --out"});
  flags->options.declare(command);
  command.heading = kRunningHeading;
  add_threads(command, flags->threads);
  add_rank_timeout(command, flags->rank_timeout);
  add_no_mpi(command);
  command.examples = {{"Estimate a network, and write its tables and report.html to network/",
                       "eagl fit survey.csv --out network"},
                      {"Treat the answers as ordinal items, and select gamma by the extended BIC",
                       "eagl fit survey.csv --correlation polychoric --select ebic --out ordinal"},
                      {"Compare the networks of the groups that a column defines",
                       "eagl fit clinic.csv --by group --out groups"},
                      {"Start from the correlation matrix of 250 observations",
                       "eagl fit correlations.csv --input covariance --n 250 --out matrix"}};
  return [flags] { return fit(*flags); };
}

}  // namespace eagl::cli
