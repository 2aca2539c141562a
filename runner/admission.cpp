#include "runner/admission.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <map>
#include <set>

#include "runner/backlog.hpp"
#include "runner/build.hpp"
#include "runner/changes.hpp"
#include "runner/merging.hpp"
#include "runner/saved_paths.hpp"
#include "store/claim.hpp"
#include "store/paused_merge.hpp"

namespace eagl::runner {
namespace {

using store::Catalog;

constexpr std::size_t kChangesShown = 6;

[[noreturn]] void refuse(const Options& options, const std::string& problem,
                         const Strings& to_recompute = {}) {
  std::string remedy =
      options.command.empty() ? "Use another --out, or add --overwrite" : "Use another --out";
  if (!to_recompute.empty() && !options.command.empty()) {
    const std::string names = fmt::format("{}", fmt::join(to_recompute, ","));
    const bool plain = names.find_first_of(" []*?$;&|<>()") == std::string::npos;
    remedy +=
        fmt::format(", or add --recompute {0}{1}{0} to compute only the affected results again",
                    plain ? "" : "'", names);
  }
  throw std::invalid_argument(
      fmt::format("{} {}. Nothing was changed. {}", options.directory.string(), problem, remedy));
}

// What the directory holds, and the ids of the manifests that runs are working on.
struct Contents {
  // One task of an array need not read the others' shards: they are of this same study, and hold
  // none of its work.
  Contents(const Options& options, const store::Manifest& wanted) {
    const store::Directory directory{options.directory};
    const std::string id = wanted.id();
    note_active(directory);
    catalog = store::read_catalog(directory, [&](const store::Path& file) {
      return options.shard && options.recompute.empty() &&
             store::is_of_another_share(file, id, *options.shard);
    });
    note_active(directory);
    std::error_code ignored;
    merged = std::filesystem::exists(directory.results(), ignored);
  }

  void note_active(const store::Directory& directory) {
    for (const store::Claimant& run : store::live_runs(directory)) {
      active.insert(run.manifest);
      live_tokens.insert(run.token);
    }
  }

  // Whether a manifest is left from a run that never stored anything.
  bool is_void(const store::StoredManifest& manifest) const {
    return !catalog.has_shards() && !merged && !active.contains(manifest.stored_id);
  }

  Catalog catalog;
  std::set<std::string> active;
  std::set<std::string> live_tokens;
  bool merged = false;
};

std::vector<Change> changes_in(const jobs::Job& job, const Contents& contents,
                               const Options& options) {
  Owned binding;
  for (const store::StoredManifest& manifest : contents.catalog.manifests) {
    if (contents.is_void(manifest)) {
      continue;
    }
    if (contents.active.contains(manifest.stored_id)) {
      for (const Change& change : changes_from(by_owner(manifest.definitions), job)) {
        refuse(options, fmt::format("is in use by a different study: {} is {} there, but {} here",
                                    change.name, change.stored, change.wanted));
      }
    }
    follow_manifest(binding, manifest, job.plan());
  }

  const bool shards_lost = contents.merged && !contents.catalog.has_shards();
  for (const auto& [owner, holding] : holdings(contents.catalog)) {
    if (!holding.results && !shards_lost) {
      binding.erase(owner);  // nothing stored depends on it
    }
  }
  return changes_from(binding, job);
}

void refuse_changes(const std::vector<Change>& changes, Owners to_recompute, const jobs::Job& job,
                    const Options& options) {
  if (changes.empty()) {
    return;
  }
  Strings lines;
  for (const Change& change : changes) {
    lines.push_back(
        fmt::format("{} was {} and is now {}", change.name, change.stored, change.wanted));
    to_recompute.insert(change.owner);
  }
  if (lines.size() > kChangesShown) {
    lines[kChangesShown - 1] = fmt::format("and {} more", lines.size() - kChangesShown + 1);
    lines.resize(kChangesShown);
  }
  const bool possible = !to_recompute.contains("") && !job.plan().selectors.empty();
  refuse(options, fmt::format("holds a different study: {}", fmt::join(lines, "; ")),
         possible ? names_for(to_recompute, job.plan()) : Strings());
}

void require_estimates_to_score(const jobs::Job& job, const Catalog& catalog, Owners to_recompute,
                                const Options& options) {
  const Owners named = to_recompute;
  std::set<std::string> metrics;
  for (const auto& [entry, setting, names] : Backlog(job, catalog, {}, "").unscored()) {
    const std::string owner = store::method_owner(catalog.methods[entry->key.method]);
    if (entry->key.replication > job.plan().stored_replications && !named.contains(owner) &&
        !named.contains(store::model_owner(job.plan().settings[setting].model))) {
      to_recompute.insert(owner);
      metrics.insert(names.begin(), names.end());
    }
  }
  if (!metrics.empty()) {
    refuse(options,
           fmt::format(
               "lacks the metric {}, which cannot be added because not all the estimated matrices "
               "were stored (see the study key estimates), so the methods must run again",
               fmt::join(metrics, " and ")),
           names_for(to_recompute, job.plan()));
  }
}

// The command that began a recomputation also resumes it, and its shards begin it only once.
store::Discards discards_for(const Owners& named, const Owners& changed, const Contents& contents,
                             const store::Manifest& wanted, const Options& options) {
  const Catalog& catalog = contents.catalog;
  std::map<std::string, Holding> held = holdings(catalog);
  store::Discards discards;
  for (const std::string& owner : named) {
    const bool begun = options.shard && !catalog.manifests.empty() &&
                       catalog.manifests.back().stored_id == wanted.id() &&
                       catalog.manifests.back().discards.owners.contains(owner);
    if (changed.contains(owner) ||
        (held[owner].outcomes && !begun && !is_being_recomputed(catalog, owner))) {
      discards.owners.insert(owner);
    }
  }
  for (std::size_t index = 0; !discards.owners.empty() && index < catalog.shards.size(); ++index) {
    const std::string& run = catalog.shards[index].origin.run;
    if (contents.live_tokens.contains(run)) {
      refuse(options, "is in use by another run, which must end before --recompute");
    }
    discards.runs.insert(run);
  }
  return discards;
}

// Returns what the job gives up.
store::Discards check(const jobs::Job& job, const store::Manifest& wanted, const Contents& contents,
                      const Options& options) {
  if (options.shard && wanted.stops) {
    throw std::invalid_argument(
        "target_mcse needs all replications in one run, so it cannot be combined with --shard or "
        "--array; use more ranks in one job, or leave the target out");
  }
  const Catalog& catalog = contents.catalog;
  for (const store::Path& stray : catalog.strays) {
    if (store::read_shard_header(stray).origin.manifest != wanted.id()) {
      refuse(options,
             fmt::format("holds the result file {}, whose manifest (the record of its study) is "
                         "missing or damaged, so eagl cannot check that it belongs to this study. "
                         "The command that wrote that file can still be run again to resume",
                         stray.filename().string()));
    }
  }
  if (contents.merged && catalog.manifests.empty() && catalog.strays.empty()) {
    refuse(options, "holds a results.h5 without the manifests that say which study it is from");
  }

  const Owners named = owners_named(options.recompute, job.plan(), catalog);
  Owners changed;
  std::vector<Change> changes = changes_in(job, contents, options);
  for (const std::string& owner : named) {
    if (std::erase_if(changes, [&](const Change& one) { return is_part_of(one.owner, owner); })) {
      changed.insert(owner);
    }
  }
  refuse_changes(changes, named, job, options);
  require_estimates_to_score(job, catalog, named, options);
  return discards_for(named, changed, contents, wanted, options);
}

// A job that is only announced does not know its true matrices. Of an array, one task adds them.
bool lacks_tables(const store::StoredManifest& manifest, const jobs::Job& job,
                  const Options& options) {
  if (options.shard && options.shard->index > 1) {
    return false;
  }
  for (std::size_t setting = 0; setting < manifest.settings.size(); ++setting) {
    if (!manifest.has_setting_tables(setting) && !job.setting_tables(setting).empty()) {
      return true;
    }
  }
  return false;
}

void discard(const store::Directory& directory) {
  std::filesystem::remove(directory.results());
  store::forget_paused_merge(directory);
  remove_saved_paths(directory);
  for (const store::Path& folder : {directory.shards(), directory.manifests()}) {
    for (const store::Path& file : store::files_in(folder, ".h5")) {
      std::filesystem::remove(file);
    }
  }
}

void warn_of_other_builds(const Catalog& catalog) {
  if (Strings kinds = catalog.kernels(); std::ranges::count(kinds, kernels()) == 0) {
    kinds.push_back(kernels());
    warn_of_mixed_kernels("the stored results and this run", kinds);
  }

  const std::string own = libraries();
  for (const store::ShardFile& shard : catalog.shards) {
    const store::Origin& other = shard.origin;
    if (other.version != kStamp.version || other.commit != kStamp.commit ||
        other.libraries != own) {
      spdlog::warn(
          "stored results come from another build: eagl {} ({}; {}). This is {} ({}; {}). Last "
          "digits may differ; results.h5 records both",
          other.version, other.commit, other.libraries, kStamp.version, kStamp.commit, own);
      return;
    }
  }
}

}  // namespace

store::Manifest manifest_of(const jobs::Job& job) {
  const jobs::Plan& plan = job.plan();
  store::Manifest manifest{.attributes = job.attributes(),
                           .definitions = job.definitions(),
                           .settings = plan.settings,
                           .replications = plan.replications,
                           .methods = plan.methods,
                           .model_order = plan.model_order,
                           .method_order = plan.method_order};
  if (!plan.target_mcse.empty()) {
    manifest.stops.emplace();
  }
  for (std::size_t index = 0; index < plan.settings.size(); ++index) {
    std::map<std::string, double> seconds;
    for (std::size_t family = 0; family < plan.families.size(); ++family) {
      for (const std::string& method : plan.families[family]) {
        seconds[method] = job.cost(index, family).seconds / plan.families[family].size();
      }
    }
    for (const std::string& method : plan.methods) {
      manifest.seconds.push_back(seconds[method]);
    }
  }
  return manifest;
}

Owners check_directory(const jobs::Job& job, const Options& options) {
  const store::Manifest wanted = manifest_of(job);
  return check(job, wanted, Contents(options, wanted), options).owners;
}

Catalog admit(const jobs::Job& job, const Options& options, const std::string& token,
              bool first_round) {
  const store::Directory directory{options.directory};
  store::Manifest wanted = manifest_of(job);
  if (options.overwrite) {
    discard(directory);
  }

  Contents before(options, wanted);
  wanted.discards = check(job, wanted, before, options);
  set_aside(directory, before.catalog.damaged);
  if (!wanted.discards.owners.empty()) {
    remove_saved_paths(directory);
  }
  if (first_round) {
    warn_of_other_builds(before.catalog);
  }
  const auto& manifests = before.catalog.manifests;
  if (!manifests.empty() && manifests.back().stored_id == wanted.id() &&
      wanted.discards.owners.empty() && !lacks_tables(manifests.back(), job, options)) {
    return std::move(before.catalog);
  }

  const store::Path file =
      store::write_manifest(directory, token, wanted, job.study_tables(),
                            [&](std::size_t setting) { return job.setting_tables(setting); });
  for (const store::StoredManifest& manifest : manifests) {
    if (before.is_void(manifest)) {
      std::filesystem::remove(manifest.file);
    }
  }

  // Another shard may have recorded a different study at the same moment.
  Contents after(options, wanted);
  Options settled = options;
  settled.recompute.clear();
  try {
    check(job, wanted, after, settled);
  } catch (const std::invalid_argument&) {
    std::filesystem::remove(file);
    throw;
  }
  return std::move(after.catalog);
}

bool record_stops(const jobs::Job& job, const Options& options, const std::string& token,
                  const Catalog& catalog, const Integers& stops) {
  store::Manifest manifest = manifest_of(job);
  manifest.stops = stops;
  const store::StoredManifest& newest = catalog.manifests.back();
  if (newest.stored_id == manifest.id() && newest.stops == manifest.stops) {
    return false;
  }
  store::write_manifest({options.directory}, token, manifest, job.study_tables(),
                        [&](std::size_t setting) { return job.setting_tables(setting); });
  return true;
}

void announce(const jobs::Job& job, const Options& options, const std::function<void()>& queue) {
  const store::Directory directory{options.directory};
  const auto record = [&](const Strings& recompute) {
    Options own = options;
    own.recompute = recompute;
    const store::Claim claim(directory, 0, 0, "");
    return admit(job, own, claim.token()).manifests.back().file;
  };
  if (check_directory(job, options).empty()) {
    queue();
    record({});
    return;
  }

  // The job may start at once, and would be refused beside the old results.
  const store::Path manifest = record(options.recompute);
  try {
    queue();
  } catch (...) {
    std::filesystem::remove(manifest);
    throw;
  }
}

}  // namespace eagl::runner
