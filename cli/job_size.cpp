#include "cli/job_size.hpp"

#include <spdlog/spdlog.h>

#include <cmath>
#include <numeric>

#include "runner/forecast.hpp"
#include "runner/progress.hpp"

namespace eagl::cli {
namespace {

void limit_array(slurm::Array& array, const jobs::Plan& plan) {
  const std::int64_t units = std::reduce(plan.replications.begin(), plan.replications.end());
  if (array.tasks > units) {
    spdlog::warn(
        "--array is {0}, but the study has only {1} parts to share out, one for each replication "
        "of each model and size. The array will have {1} tasks",
        array.tasks, units);
    array.tasks = units;
  }
  if (const std::optional<std::int64_t> limit = slurm::array_limit();
      limit && array.tasks >= *limit) {
    throw std::invalid_argument(fmt::format(
        "--array is {}, but this site's MaxArraySize of {} allows at most {}. Use fewer tasks, "
        "with more --cpus-per-task",
        array.tasks, *limit, std::max<std::int64_t>(*limit - 1, 0)));
  }
}

// Even with no core ever idle.
void warn_of_short_limit(const slurm::Submission& submission, const runner::Forecast& forecast) {
  const slurm::Site& site = submission.site;
  const auto jobs = static_cast<double>(submission.array.value_or(slurm::Array()).tasks);
  const double seconds = std::max(forecast.core_seconds / jobs, forecast.longest_batch_seconds) /
                         static_cast<double>(slurm::cores_of(site));
  const double attempts = std::ceil(seconds / slurm::limit_seconds(site.time).value_or(HUGE_VAL));
  if (attempts > 1) {
    spdlog::warn(
        "the time limit of {} is too short: a job needs about {}, and so {:.0f} attempts{}. "
        "Raise --time, or ask for more cores",
        site.time, runner::duration_text(seconds), attempts,
        attempts > static_cast<double>(site.requeues + 1)
            ? fmt::format(", of which it gets {} before it gives up", site.requeues + 1)
            : ", each after a wait in the queue");
  }
}

}  // namespace

// Ranks on one node share its memory, so only nodes help a batch that is too large.
jobs::Venue venue_of(const slurm::Site& site) {
  return {.ranks = site.nodes.value_or(site.ntasks.value_or(1)),
          .job_bytes = slurm::memory_bytes(site.memory).value_or(HUGE_VAL)};
}

void fit_to_work(slurm::Submission& submission, const jobs::Job& job,
                 const runner::Options& options) {
  if (submission.array) {
    limit_array(*submission.array, job.plan());
  }
  const runner::Forecast forecast = runner::forecast(job, options);
  fmt::print(stderr, "{}", forecast.text);
  warn_of_short_limit(submission, forecast);
}

}  // namespace eagl::cli
