#include "runner/status.hpp"

#include <fmt/format.h>
#include <tbb/global_control.h>

#include <algorithm>

#include "runner/backlog.hpp"
#include "runner/build.hpp"
#include "runner/merging.hpp"
#include "runner/resources.hpp"
#include "runner/signals.hpp"
#include "store/merge.hpp"

namespace eagl::runner {
namespace {

void require_store(const store::Directory& directory) {
  if (store::files_in(directory.manifests(), ".h5").empty()) {
    throw std::invalid_argument(fmt::format(
        "{} holds no study. Name the directory that was given to --out", directory.root.string()));
  }
}

struct Spent {
  std::int64_t outcomes = 0;
  double seconds = 0;
};

double core_seconds_left(const store::Catalog& catalog) {
  std::vector spent(catalog.settings.size(), std::vector<Spent>(catalog.methods.size()));
  for (const store::Entry& entry : catalog.entries) {
    Spent& cell = spent[entry.key.setting][entry.key.method];
    cell.outcomes += entry.partial ? 0 : 1;
    cell.seconds += entry.partial ? 0 : entry.seconds;
  }

  double seconds = 0;
  for (std::size_t setting = 0; setting < spent.size(); ++setting) {
    for (std::size_t method = 0; method < catalog.methods.size(); ++method) {
      const Spent& cell = spent[setting][method];
      const store::Planned& planned = catalog.planned[setting][method];
      const double each = cell.outcomes > 0 ? cell.seconds / cell.outcomes : planned.seconds;
      seconds += each * (planned.replications - cell.outcomes);
    }
  }
  return seconds;
}

Status::Counts totals(const store::Catalog& catalog) {
  return {catalog.planned_count(), catalog.done_count(), catalog.failed_count()};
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

  for (std::size_t setting = 0; setting < catalog.settings.size(); ++setting) {
    status.settings.emplace_back(catalog.settings[setting], Status::Counts());
    for (const store::Planned& planned : catalog.planned[setting]) {
      status.settings.back().second.planned += planned.replications;
    }
  }
  for (const store::Entry& entry : catalog.entries) {
    if (entry.partial) {
      continue;
    }
    Status::Counts& counts = status.settings[entry.key.setting].second;
    ++counts.done;
    if (!entry.failure.empty()) {
      ++counts.failed;
      const std::uint32_t shard =
          entry.additions.empty() ? entry.shard : entry.additions.back().shard;
      status.failures.push_back(
          {task_name(catalog, entry.key), entry.failure, catalog.shards[shard].origin.command});
    }
  }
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
          "no manifest is left to merge by. Run the study again to restore it");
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
