#include "runner/forecast.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/notes/wording.hpp"
#include "runner/admission.hpp"
#include "runner/backlog.hpp"
#include "runner/probe.hpp"
#include "runner/progress.hpp"

namespace eagl::runner {
namespace {

// To encode, save and merge an outcome.
constexpr double kSecondsPerOutcome = 1e-4;
constexpr double kSecondsPerStoredByte = 1e-8;

store::Catalog kept_results(const jobs::Job& job, const Options& options) {
  if (options.directory.empty()) {
    return {};
  }
  const Owners discarded = check_directory(job, options);
  store::Catalog catalog = store::read_catalog({options.directory});
  std::erase_if(catalog.entries, [&](const store::Entry& entry) {
    return discarded.contains(store::method_owner(catalog.methods[entry.key.method])) ||
           discarded.contains(store::model_owner(catalog.settings[entry.key.setting].model));
  });
  return catalog;
}

std::string remarks_on(const Backlog& backlog, const jobs::Plan& plan) {
  const std::size_t unscored = backlog.unscored().size();
  return (plan.target_mcse.empty()
              ? ""
              : "          at most, since target_mcse may be reached sooner\n") +
         (unscored == 0
              ? ""
              : fmt::format(
                    "          {} stored outcomes need a new metric, whose time is not counted\n",
                    unscored));
}

std::string optional_memory_text(const jobs::Cost& total) {
  if (total.optional_bytes == 0) {
    return "";
  }
  return fmt::format(
      total.scans_fast
          ? fmt::runtime("          and {} more for the fast scan; without that, the slower exact "
                         "scan runs\n")
          : fmt::runtime("          and up to {} more where a graph is dense; without that, the "
                         "search for gamma stops early\n"),
      format_bytes(total.optional_bytes));
}

}  // namespace

Forecast forecast(const jobs::Job& job, const Options& options) {
  const store::Catalog catalog = kept_results(job, options);
  const Backlog backlog(job, catalog, options.shard.value_or(Shard()), "");
  const jobs::Plan& plan = job.plan();
  const std::vector<Group> groups = backlog.groups();

  jobs::Cost total;
  std::vector<std::int64_t> batches(groups.size());
  std::vector<std::int64_t> to_probe(groups.size());
  std::vector<std::optional<double>> stored(groups.size());
  int most_folds = 0;
  for (std::size_t group = 0; group < groups.size(); ++group) {
    const jobs::Cost& cost = groups[group].cost;
    for (std::int64_t replication = 1; replication <= groups[group].replications; ++replication) {
      if (const double missing = backlog.missing({group, replication}).size(); missing > 0) {
        const double part = missing / plan.families[group % plan.families.size()].size();
        ++batches[group];
        total.tasks += part * cost.tasks;
        total.stored_bytes += part * cost.stored_bytes;
        total.memory_bytes = std::max(total.memory_bytes, cost.memory_bytes);
        total.optional_bytes = std::max(total.optional_bytes, cost.optional_bytes);
        total.scans_fast = total.scans_fast || cost.scans_fast;
        most_folds = std::max(most_folds, cost.folds);
      }
    }
    stored[group] = backlog.stored_seconds(group);
    const bool counted_in_setting_0 = group / plan.families.size() == plan.first_stage;
    stored[group] = counted_in_setting_0 ? 0 : stored[group];
    to_probe[group] = stored[group] ? 0 : batches[group];
  }

  const Backlog::Tally tally = backlog.tally();
  const std::vector<std::optional<double>> probed = probe_seconds(job, to_probe);
  Forecast result = {.core_seconds = kSecondsPerOutcome * tally.missing +
                                     kSecondsPerStoredByte * total.stored_bytes};
  std::int64_t untimed = 0;
  double spared_if_weak = 0;
  for (std::size_t group = 0; group < groups.size(); ++group) {
    const std::optional<double> seconds = stored[group] ? stored[group] : probed[group];
    result.core_seconds += seconds.value_or(0) * batches[group];
    if (const double weak = groups[group].cost.seconds_if_weak; weak > 0 && !stored[group]) {
      spared_if_weak += std::max(seconds.value_or(0) - weak, 0.0) * batches[group];
    }
    untimed += seconds ? 0 : batches[group];
    if (batches[group] > 0) {
      result.longest_batch_seconds = std::max(result.longest_batch_seconds, seconds.value_or(0));
    }
  }

  const std::int64_t all_batches = std::reduce(batches.begin(), batches.end());
  const double core_hours = result.core_seconds / 3600;
  result.text = fmt::format(
      "settings  {} (model, n, p)\n"
      "methods   {}\n"
      "outcomes  {} to compute, {} stored\n"
      "{}"
      "batches   {} (independent pieces of work)\n"
      "ranks     at most {} can be used, if each fold of a batch has its own MPI rank\n"
      "tasks     about {:.0f} estimates, one for each fold and penalty\n"
      "time      about {:.{}f} core-hours ({} on one core; the longest batch {})\n"
      "{}{}"
      "memory    about {} for each thread\n"
      "{}"
      "disk      about {}, for all files of the results directory\n",
      plan.settings.size(), plan.methods.size(), tally.missing, tally.planned - tally.missing,
      remarks_on(backlog, plan), all_batches, all_batches * (most_folds + 1), total.tasks,
      core_hours, core_hours < 0.1 ? 4 : 2, duration_text(result.core_seconds),
      duration_text(result.longest_batch_seconds),
      spared_if_weak < result.core_seconds / 2
          ? ""
          : fmt::format("          or as little as {} if the variables are weakly linked\n",
                        duration_text(result.core_seconds - spared_if_weak)),
      untimed == 0 ? ""
                   : fmt::format("          not counting the {} batches of your own methods; to "
                                 "time them, first run a few replications (--set replications=N) "
                                 "with the same --out\n",
                                 untimed),
      format_bytes(total.memory_bytes), optional_memory_text(total),
      format_bytes(2 * total.stored_bytes));
  return result;
}

}  // namespace eagl::runner
