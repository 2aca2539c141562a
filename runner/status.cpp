#include "runner/status.hpp"

#include <fmt/format.h>
#include <tbb/global_control.h>

#include <algorithm>
#include <fstream>
#include <iterator>

#include "runner/backlog.hpp"
#include "runner/build.hpp"
#include "runner/merging.hpp"
#include "runner/resources.hpp"
#include "store/merge.hpp"

namespace eagl::runner {
namespace {

void require_store(const store::Directory& directory) {
  if (store::files_in(directory.manifests(), ".h5").empty()) {
    throw std::invalid_argument(fmt::format(
        "{} holds no study. Name the --out of a run that has started; a dry run stores none",
        directory.root.string()));
  }
}

struct Spent {
  std::int64_t outcomes = 0;
  double seconds = 0;
};

double core_seconds_left(const store::Catalog& catalog) {
  std::vector spent(catalog.settings.size(), std::vector<Spent>(catalog.methods.size()));
  for (const store::Entry& entry : catalog.entries) {
    Spent& own = spent[entry.key.setting][entry.key.method];
    own.outcomes += entry.partial ? 0 : 1;
    own.seconds += entry.partial ? 0 : entry.seconds;
  }

  // A setting in which a method has not run takes the estimate, scaled as in its other settings.
  double seconds = 0;
  for (std::size_t method = 0; method < catalog.methods.size(); ++method) {
    double measured = 0;
    double estimated = 0;
    double unmeasured = 0;
    for (std::size_t setting = 0; setting < spent.size(); ++setting) {
      const Spent& own = spent[setting][method];
      const store::Planned& planned = catalog.planned[setting][method];
      measured += own.seconds;
      estimated += planned.seconds * own.outcomes;
      if (own.outcomes > 0) {
        seconds += own.seconds / own.outcomes * (planned.replications - own.outcomes);
      } else {
        unmeasured += planned.seconds * planned.replications;
      }
    }
    seconds += unmeasured * (estimated > 0 ? measured / estimated : 1);
  }
  return seconds;
}

Status::Counts totals(const store::Catalog& catalog) {
  return {catalog.planned_count(), catalog.done_count(), catalog.failed_count()};
}

void count_outcomes(const store::Catalog& catalog, Status& status) {
  for (const std::string& method : catalog.methods) {
    status.methods.push_back({method});
  }
  for (std::size_t setting = 0; setting < catalog.settings.size(); ++setting) {
    status.settings.emplace_back(catalog.settings[setting], Status::Counts());
    for (std::size_t method = 0; method < catalog.methods.size(); ++method) {
      const std::int64_t planned = catalog.planned[setting][method].replications;
      status.settings.back().second.planned += planned;
      status.methods[method].counts.planned += planned;
    }
  }
  for (const store::Entry& entry : catalog.entries) {
    if (entry.partial) {
      continue;
    }
    Status::Method& method = status.methods[entry.key.method];
    method.seconds += entry.seconds;
    method.warned += entry.warned ? 1 : 0;
    for (Status::Counts* counts : {&status.settings[entry.key.setting].second, &method.counts}) {
      ++counts->done;
      counts->failed += entry.failure.empty() ? 0 : 1;
    }
    if (!entry.failure.empty()) {
      const store::ShardFile& shard = catalog.source_of(entry);
      status.failures.push_back({task_name(catalog, entry.key), entry.failure, shard.origin.command,
                                 shard.origin.host, shard.rank});
    }
  }
}

}  // namespace

Status read_status(const std::filesystem::path& root) {
  const store::Directory directory{root};
  Status status{.runs = store::live_runs(directory)};
  if (status.runs.empty()) {
    require_store(directory);
  }
  const store::Catalog catalog = store::read_catalog(directory);
  status.total = totals(catalog);
  status.damaged = catalog.damaged;
  const store::MergedCounts merged = store::merged_counts(directory);
  status.merged = merged.done;
  status.outdated = catalog.records > merged.records ||
                    (catalog.records == merged.records &&
                     (status.total.done != merged.done || status.total.planned != merged.planned));
  status.core_seconds_left = core_seconds_left(catalog);
  for (const store::Path& stray : catalog.strays) {
    status.damaged.push_back({stray, "its manifest is missing"});
  }
  for (const store::Claimant& run : status.runs) {
    status.seconds_left = std::max(status.seconds_left, run.seconds_left);
  }

  std::ifstream sick(directory.sick_hosts());
  status.sick_hosts.assign(std::istream_iterator<std::string>(sick), {});
  count_outcomes(catalog, status);
  return status;
}

std::optional<Status::Counts> merge_directory(const std::filesystem::path& root) {
  const store::Directory directory{root};
  require_store(directory);
  const store::Claim claim(directory, 0, 0, "");
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads_alone({}));

  while (true) {
    const store::Catalog catalog = read_sound_catalog(directory);
    if (catalog.manifests.empty()) {
      throw std::runtime_error(
          "the results cannot be merged, because their manifest (the record of the study) is "
          "missing or damaged. Run the study again to restore it");
    }
    const store::Merged::Result merged = merge_catalog(directory, claim.token(), catalog);
    if (merged == store::Merged::kStopped) {
      return std::nullopt;
    }
    if (merged == store::Merged::kWritten) {
      warn_of_mixed_kernels("the shards", catalog.kernels());
      return totals(catalog);
    }
  }
}

}  // namespace eagl::runner
