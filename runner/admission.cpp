#include "runner/admission.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <map>
#include <set>

#include "runner/build.hpp"
#include "runner/merging.hpp"
#include "store/claim.hpp"

namespace eagl::runner {
namespace {

using store::Catalog;
using Names = std::set<std::string>;

constexpr std::size_t kChangesShown = 6;

[[noreturn]] void refuse(const Options& options, const std::string& problem) {
  throw std::invalid_argument(fmt::format(
      "{} {}. Nothing was changed. {}", options.directory.string(), problem,
      options.command.empty() ? "Use another --out, or add --overwrite" : "Use another --out"));
}

// Definitions by their owner: "method.NAME.", "model.NAME.", or "" for the whole study.
using Owned = std::map<std::string, store::Properties>;

Owned by_owner(const store::Properties& definitions) {
  Owned owned = {{"", {}}};
  for (const auto& [name, value] : definitions) {
    const bool named = name.starts_with("method.") || name.starts_with("model.");
    owned[named ? name.substr(0, name.rfind('.') + 1) : ""][name] = value;
  }
  return owned;
}

// The owners that nothing stored depends on: models and methods without results.
Names unused_owners(const Catalog& catalog) {
  Names unused;
  for (const Setting& setting : catalog.settings) {
    unused.insert("model." + setting.model + ".");
  }
  std::vector<bool> settings(catalog.settings.size());
  std::vector<bool> methods(catalog.methods.size());
  for (const store::Entry& entry : catalog.entries) {
    if (!entry.threw) {
      settings[entry.key.setting] = true;
      methods[entry.key.method] = true;
    }
  }
  for (std::size_t index = 0; index < settings.size(); ++index) {
    if (settings[index]) {
      unused.erase("model." + catalog.settings[index].model + ".");
    }
  }
  for (std::size_t index = 0; index < methods.size(); ++index) {
    if (!methods[index]) {
      unused.insert("method." + catalog.methods[index] + ".");
    }
  }
  return unused;
}

struct Change {
  std::string name;
  std::string stored;
  std::string wanted;
};

// Compares the owners that both sides have. A name that one side lacks has its default there.
// Names that both sides have come first, since the others often follow from them.
std::vector<Change> changes_between(const Owned& stored, const Owned& wanted,
                                    const store::Properties& defaults) {
  std::vector<Change> changes;
  std::vector<Change> one_sided;
  for (const auto& [owner, own] : wanted) {
    const auto theirs = stored.find(owner);
    if (theirs == stored.end()) {
      continue;
    }
    store::Properties names = own;
    names.insert(theirs->second.begin(), theirs->second.end());
    for (const auto& item : names) {
      const std::string& name = item.first;
      const auto value_in = [&](const store::Properties& side) -> std::string {
        return side.contains(name)       ? side.at(name)
               : defaults.contains(name) ? defaults.at(name)
                                         : "unset";
      };
      if (Change change{name, value_in(theirs->second), value_in(own)};
          change.stored != change.wanted) {
        (own.contains(name) && theirs->second.contains(name) ? changes : one_sided)
            .push_back(std::move(change));
      }
    }
  }
  changes.insert(changes.end(), one_sided.begin(), one_sided.end());
  return changes;
}

// What the directory holds, and the ids of the manifests that runs are working on.
struct Contents {
  explicit Contents(const store::Directory& directory) {
    note_active(directory);
    catalog = store::read_catalog(directory);
    note_active(directory);
    std::error_code ignored;
    merged = std::filesystem::exists(directory.results(), ignored);
  }

  void note_active(const store::Directory& directory) {
    for (const store::Claimant& run : store::live_runs(directory)) {
      active.insert(run.manifest);
    }
  }

  // Whether a manifest is left from a run that never stored anything.
  bool is_void(const store::StoredManifest& manifest) const {
    return catalog.shards.empty() && !merged && !active.contains(manifest.stored_id);
  }

  Catalog catalog;
  Names active;
  bool merged = false;
};

void check_definitions(const jobs::Job& job, const Contents& contents, const Options& options) {
  const Owned wanted = by_owner(job.definitions());
  const store::Properties defaults = job.defaults();
  const Names unused = unused_owners(contents.catalog);
  const bool shards_lost = contents.merged && contents.catalog.shards.empty();

  // The newest definition of an owner is the one that stored results follow.
  Owned binding;
  for (const store::StoredManifest& manifest : contents.catalog.manifests) {
    if (contents.is_void(manifest)) {
      continue;
    }
    const Owned stored = by_owner(manifest.definitions);
    if (contents.active.contains(manifest.stored_id)) {
      for (const auto& [name, there, here] : changes_between(stored, wanted, defaults)) {
        refuse(options, fmt::format("is in use by a different study: {} is {} there, but {} here",
                                    name, there, here));
      }
    }
    for (const auto& [owner, definitions] : stored) {
      if (shards_lost || !unused.contains(owner)) {
        binding[owner] = definitions;
      }
    }
  }

  std::vector<std::string> changes;
  for (const auto& [name, before, now] : changes_between(binding, wanted, defaults)) {
    changes.push_back(fmt::format("{} was {} and is now {}", name, before, now));
  }
  if (changes.size() > kChangesShown) {
    changes[kChangesShown - 1] = fmt::format("and {} more", changes.size() - kChangesShown + 1);
    changes.resize(kChangesShown);
  }
  if (!changes.empty()) {
    refuse(options, fmt::format("holds a different study: {}", fmt::join(changes, "; ")));
  }
}

void check(const jobs::Job& job, const store::Manifest& wanted, const Contents& contents,
           const Options& options) {
  const Catalog& catalog = contents.catalog;
  for (const store::Path& stray : catalog.strays) {
    if (store::read_shard_header(stray).origin.manifest != wanted.id()) {
      refuse(options,
             fmt::format("holds the shard {}, whose manifest is missing or damaged, so its study "
                         "cannot be compared with this one. The command that wrote it can resume",
                         stray.filename().string()));
    }
  }
  if (contents.merged && catalog.manifests.empty() && catalog.strays.empty()) {
    refuse(options, "holds a results.h5 without the manifests that say which study it is from");
  }
  check_definitions(job, contents, options);
}

void discard(const store::Directory& directory) {
  std::filesystem::remove(directory.results());
  for (const store::Path& folder : {directory.shards(), directory.manifests()}) {
    for (const store::Path& file : store::files_in(folder, ".h5")) {
      std::filesystem::remove(file);
    }
  }
}

void warn_of_other_builds(const Catalog& catalog) {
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

void check_directory(const jobs::Job& job, const Options& options) {
  check(job, manifest_of(job), Contents({options.directory}), options);
}

Catalog admit(const jobs::Job& job, const Options& options, const std::string& token) {
  const store::Directory directory{options.directory};
  const store::Manifest wanted = manifest_of(job);
  if (options.overwrite) {
    discard(directory);
  }

  Contents before(directory);
  check(job, wanted, before, options);
  set_aside(directory, before.catalog.damaged);
  warn_of_other_builds(before.catalog);
  const auto& manifests = before.catalog.manifests;
  if (!manifests.empty() && manifests.back().stored_id == wanted.id()) {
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
  Contents after(directory);
  try {
    check(job, wanted, after, options);
  } catch (const std::invalid_argument&) {
    std::filesystem::remove(file);
    throw;
  }
  return std::move(after.catalog);
}

void announce(const jobs::Job& job, const Options& options) {
  const store::Claim claim({options.directory}, 0, 0, "");
  admit(job, options, claim.token());
}

}  // namespace eagl::runner
