#include "runner/forecast.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/notes/wording.hpp"
#include "runner/admission.hpp"
#include "runner/backlog.hpp"
#include "runner/progress.hpp"

namespace eagl::runner {

std::string forecast(const jobs::Job& job, const Options& options) {
  store::Catalog catalog;
  if (!options.directory.empty()) {
    const Owners discarded = check_directory(job, options);
    catalog = store::read_catalog({options.directory});
    std::erase_if(catalog.entries, [&](const store::Entry& entry) {
      return discarded.contains(store::method_owner(catalog.methods[entry.key.method])) ||
             discarded.contains(store::model_owner(catalog.settings[entry.key.setting].model));
    });
  }
  const Backlog backlog(job, catalog, options.shard.value_or(Shard()), "");
  const jobs::Plan& plan = job.plan();

  jobs::Cost total;
  std::int64_t batches = 0;
  double longest = 0;
  const std::vector<Group> groups = backlog.groups();
  for (std::size_t group = 0; group < groups.size(); ++group) {
    const std::size_t family = group % plan.families.size();
    const jobs::Cost cost = job.cost(group / plan.families.size(), family);
    for (std::int64_t replication = 1; replication <= groups[group].replications; ++replication) {
      const double missing = backlog.missing({group, replication}).size();
      if (missing > 0) {
        const double part = missing / plan.families[family].size();
        ++batches;
        longest = std::max(longest, cost.seconds);
        total.seconds += cost.seconds;
        total.tasks += part * cost.tasks;
        total.stored_bytes += part * cost.stored_bytes;
        total.memory_bytes = std::max(total.memory_bytes, cost.memory_bytes);
      }
    }
  }

  const Backlog::Tally tally = backlog.tally();
  return fmt::format(
      "settings  {} (model, n, p)\n"
      "methods   {}\n"
      "outcomes  {} to compute, {} stored\n"
      "batches   {}, so more cores than that gain little\n"
      "tasks     about {:.0f} solves\n"
      "time      about {:.2f} core-hours ({} on one core; the longest batch {})\n"
      "memory    about {} for each thread\n"
      "disk      about {}, shards and results.h5 together\n",
      plan.settings.size(), plan.methods.size(), tally.missing, tally.planned - tally.missing,
      batches, total.tasks, total.seconds / 3600, duration_text(total.seconds),
      duration_text(longest), format_bytes(total.memory_bytes),
      format_bytes(2 * total.stored_bytes));
}

}  // namespace eagl::runner
