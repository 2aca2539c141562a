#include "runner/run.hpp"
#include "runner/resources.hpp"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <iostream>

#include "analysis/study/study_page.hpp"
#include "analysis/study/table.hpp"
#include "cli/fit_output.hpp"
#include "cli/results_input.hpp"
#include "cli/study_flags.hpp"
#include "records/table.hpp"
#include "runner/forecast.hpp"
#include "runner/mpi.hpp"
#include "runner/single_task.hpp"
#include "slurm/shell.hpp"

namespace eagl::cli {
namespace {

struct RunFlags : StudyFlags {
  bool dry_run = false;
  std::string task;
  std::string save_input;
};

int rerun_task(const jobs::Job& job, const RunFlags& flags) {
  spdlog::set_level(spdlog::level::debug);
  jobs::Outcome outcome = runner::run_single_task(job, flags.task, flags.threads);

  const Table& results = outcome.tables["results"];
  for (std::int64_t row = 0; row < row_count(results); ++row) {
    fmt::print("{}", row > 0 ? "\n" : "");
    for (const auto& column : results) {
      std::visit([&](const auto& values) { fmt::print("{:<15} {}\n", column.first, values[row]); },
                 column.second);
    }
  }
  if (std::error_code absent;
      !flags.save_input.empty() && !std::filesystem::exists(flags.save_input, absent)) {
    spdlog::warn("{} was not written, because no failing call of your functions was found",
                 flags.save_input);
  }
  if (!outcome.failure.empty()) {
    spdlog::error("{} failed: {}", flags.task, outcome.failure);
    return kWorkFailed;
  }
  return kComplete;
}

// Appending to one file from several hosts would lose lines.
std::string function_log(const runner::Options& options) {
  const std::string shard = options.shard ? fmt::format("-shard-{}", options.shard->index) : "";
  const auto& launch = runner::launch();
  const std::string rank = launch.size > 1 ? fmt::format("-rank-{}", launch.rank) : "";
  return options.directory / "logs" / fmt::format("functions{}{}.log", shard, rank);
}

// What needs neither a directory nor a second rank.
int run_without_storing(const RunFlags& flags, const runner::Options& options) {
  if (flags.dry_run && !flags.task.empty()) {
    throw std::invalid_argument(
        "--dry-run and --task cannot be used together; leave one of them out");
  }
  if (runner::launch().rank > 0) {
    return kComplete;
  }
  jobs::StudyRequest request = flags.request;
  request.functions.use =
      flags.dry_run ? jobs::FunctionPolicy::parse : jobs::FunctionPolicy::execute;
  request.functions.input_file = flags.save_input;
  request.stored_exact_scan = exact_scan_in(flags.out);
  const auto job = jobs::load_job(request, true);
  if (!flags.dry_run) {
    return rerun_task(*job, flags);
  }
  fmt::print("{}", runner::forecast(*job, options).text);
  return kComplete;
}

// The run has succeeded even if there is nothing to tabulate.
void print_table(const runner::Summary& summary) {
  try {
    const analysis::Results results = open_results(summary.results);
    if (results.series().empty() && summary.failed > 0) {
      return;
    }
    // Open MPI gives a rank's standard output a terminal even when its own goes to a file. It
    // gives standard error a pipe.
    if (isatty(STDOUT_FILENO) != 0 && isatty(STDERR_FILENO) != 0) {
      std::cout << analysis::study_summary(results) << std::flush;
    } else {
      analysis::write_table(std::cout, results, {});
    }
  } catch (const std::invalid_argument& error) {
    spdlog::warn("{}", error.what());
  }
}

int run(const RunFlags& flags) {
  const runner::Options options = flags.options();
  if (!flags.save_input.empty() && flags.task.empty()) {
    throw std::invalid_argument(
        "--save-input needs --task; `eagl status DIR` lists the failed tasks");
  }
  if (std::error_code absent; std::filesystem::exists(flags.save_input, absent)) {
    throw std::invalid_argument("--save-input: " + flags.save_input + " exists; name a new file");
  }
  if (flags.dry_run || !flags.task.empty()) {
    return run_without_storing(flags, options);
  }

  const auto make_job = [&](bool leader) {
    jobs::StudyRequest request = flags.request;
    request.functions = {.use = jobs::FunctionPolicy::execute, .log = function_log(options)};
    request.stored_exact_scan = exact_scan_in(flags.out);
    request.venue.ranks = runner::launch().size;
    auto job = jobs::load_job(request, leader);
    if (leader && is_fit(*job)) {
      protect_users_files(flags.out, job->input_files(), false);
    }
    return job;
  };
  const runner::Summary summary = runner::run(make_job, options);
  if (!summary.leader) {
    return summary.interrupted ? kInterrupted : kComplete;
  }
  if (summary.interrupted) {
    return kInterrupted;
  }

  const std::string directory = slurm::shell_word(flags.out);
  if (options.shard) {
    fmt::print("Shard {} is finished. When all are: eagl merge {}\n", flags.shard, directory);
  } else if (is_fit(*summary.job)) {
    publish_fit(summary.results, runner::threads_alone(flags.threads));
  } else {
    refresh_report(summary.results);
    print_table(summary);
    spdlog::info("the results are in {0}. For more: eagl table {1}, eagl report {1}",
                 summary.results.string(), directory);
  }
  if (summary.failed > 0) {
    spdlog::warn("{} outcomes failed. For the reasons: eagl status {}", summary.failed, directory);
  }
  return summary.failed > 0 ? kWorkFailed : kComplete;
}

}  // namespace

Action define_run(Command& command) {
  const auto flags = std::make_shared<RunFlags>();
  flags->declare(command);
  command.add(&flags->dry_run, {.name = "--dry-run",
                                .help = "Only estimate the time, memory and disk space that the "
                                        "remaining work needs. This needs no --out",
                                .shown = Shown::common});
  flags->declare_running(command);
  add_no_mpi(command);
  command.heading = "Investigating a failure";
  command.add(
      &flags->task,
      {.name = "--task",
       .value = "MODEL/N/P/REPLICATION/METHOD",
       .help = "Run only this method on this replication, log every solve, and print the results "
               "without saving them. `eagl status` lists the failed tasks in this form"});
  command.add(&flags->save_input,
              {.name = "--save-input",
               .value = "FILE",
               .help = "With --task, if your own Python or R function fails, save its input in "
                       "this file, and print how to repeat the call"});
  command.examples = {
      {"Run a small study that comes with eagl", "eagl run quick --out results"},
      {"Run it at two sample sizes", "eagl run quick --set 'n=[50,100]' --out sizes"},
      {"Share the work among four MPI processes",
       "mpirun -np 4 --bind-to none eagl run quick --out parallel"}};
  return [flags] { return run(*flags); };
}

}  // namespace eagl::cli
