#include "store/catalog.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <sstream>
#include <tuple>
#include <utility>

namespace eagl::store {
namespace {

constexpr int kMostPasses = 8;
constexpr std::uint32_t kUnknownSelector = 31;

template <typename Value>
std::optional<std::uint32_t> position(const std::vector<Value>& values, const Value& value) {
  const auto found = std::find(values.begin(), values.end(), value);
  return found == values.end() ? std::nullopt
                               : std::optional<std::uint32_t>(found - values.begin());
}

// Adds what `order` lacks, each after its predecessor in `older`.
template <typename Value>
void weave(std::vector<Value>& order, const std::vector<Value>& older) {
  std::size_t next = 0;
  for (const Value& value : older) {
    if (const auto known = position(order, value)) {
      next = *known + 1;
    } else {
      order.insert(order.begin() + next++, value);
    }
  }
}

// Sorts by the place of name(value) in `order`.
template <typename Value, typename Name>
void arrange(std::vector<Value>& values, const Strings& order, const Name& name) {
  std::stable_sort(values.begin(), values.end(), [&](const Value& left, const Value& right) {
    return position(order, name(left)) < position(order, name(right));
  });
}

// A method or model that was discarded and has left the study is not waited for.
void forget_departed(Catalog& catalog, const StoredManifest& manifest) {
  const auto departed = [&](const std::string& name, const std::string& owner, const Strings& all) {
    return manifest.discards.owners.contains(owner) && std::ranges::count(all, name) == 0;
  };
  for (std::size_t setting = 0; setting < catalog.settings.size(); ++setting) {
    const std::string& model = catalog.settings[setting].model;
    for (std::size_t index = 0; index < catalog.methods.size(); ++index) {
      const std::string& method = catalog.methods[index];
      if (departed(model, model_owner(model), manifest.model_order) ||
          departed(method, method_owner(method), manifest.method_order)) {
        catalog.planned[setting][index] = {};
      }
    }
  }
}

void add_plan(Catalog& catalog, const StoredManifest& manifest) {
  for (std::size_t index = 0; index < manifest.methods.size(); ++index) {
    const std::string& method = manifest.methods[index];
    const SelectorSet selectors = catalog.set_of(manifest.selectors_of(method));
    for (std::size_t setting = 0; setting < manifest.settings.size(); ++setting) {
      const Key key = catalog.key_of(manifest.settings[setting], 1, method);
      Planned& planned = catalog.planned[key.setting][key.method];
      planned = {.replications = std::max(planned.replications, manifest.replications[setting]),
                 .seconds = manifest.seconds[setting * manifest.methods.size() + index],
                 .latest_replications = manifest.replications[setting],
                 .selectors = selectors};
    }
  }
}

void unite_manifests(Catalog& catalog) {
  Strings model_order;
  Strings method_order;
  for (auto newer = catalog.manifests.rbegin(); newer != catalog.manifests.rend(); ++newer) {
    weave(catalog.settings, newer->settings);
    weave(catalog.methods, newer->methods);
    weave(model_order, newer->model_order);
    weave(method_order, newer->method_order);
    for (const std::string& method : newer->methods) {
      weave(catalog.selectors, newer->selectors_of(method));
    }
  }
  arrange(catalog.settings, model_order, [](const Setting& setting) { return setting.model; });
  arrange(catalog.methods, method_order, [](const std::string& method) { return method; });

  catalog.planned.assign(catalog.settings.size(), std::vector<Planned>(catalog.methods.size()));
  for (const StoredManifest& manifest : catalog.manifests) {
    if (!manifest.discards.owners.empty()) {
      forget_departed(catalog, manifest);
    }
    add_plan(catalog, manifest);
  }
}

// Each discarded outcome, with the token of its run.
using Discarded = std::set<std::pair<Key, std::string>>;

void add_shard(Catalog& catalog, const Path& file, Discarded& discarded) {
  ShardHeader header = read_shard_header(file);
  const auto own =
      std::ranges::find(catalog.manifests, header.origin.manifest, &StoredManifest::stored_id);
  if (own == catalog.manifests.end()) {
    catalog.strays.push_back(file);
    return;
  }

  std::set<std::string> given_up;
  for (const StoredManifest& manifest : catalog.manifests) {
    if (manifest.discards.runs.contains(header.origin.run)) {
      given_up.insert(manifest.discards.owners.begin(), manifest.discards.owners.end());
    }
  }
  std::map<std::uint32_t, SelectorSet> all_selectors;  // by method

  std::int64_t offset = 0;
  for (Listing& listing : header.listings) {
    const Key key = catalog.key_of(listing.setting, listing.replication, listing.method);
    if (!all_selectors.contains(key.method)) {
      all_selectors[key.method] = catalog.set_of(own->selectors_of(listing.method));
    }
    const Record record = {.shard = static_cast<std::uint32_t>(catalog.shards.size()),
                           .selectors = listing.selectors.empty()
                                            ? all_selectors[key.method]
                                            : catalog.set_of(split_selectors(listing.selectors)),
                           .threw = listing.threw,
                           .offset = std::exchange(offset, offset + listing.size),
                           .size = listing.size};
    if (!given_up.empty() && (given_up.contains(method_owner(listing.method)) ||
                              given_up.contains(model_owner(listing.setting.model)))) {
      discarded.emplace(key, header.origin.run);
    } else {
      catalog.entries.push_back(
          {record, key, {}, false, listing.seconds, std::move(listing.failure)});
    }
  }
  catalog.schema.include(header.schema);
  catalog.shards.push_back({file, std::move(header.origin), header.records_start});
}

// A writer publishes a gathered shard before it removes the parts. So listing again after a part
// has vanished finds its outcomes, and a second listing finds what a first one raced past.
template <typename Read>
void read_folder(const Path& folder, std::vector<Damage>& damaged, const Read& read) {
  std::set<Path> seen;
  bool again = true;
  for (int pass = 0; again && pass < kMostPasses; ++pass) {
    again = pass == 0;
    for (const Path& file : files_in(folder, ".h5")) {
      try {
        if (seen.insert(file).second) {
          read(file);
        }
      } catch (const Vanished&) {
        again = true;
      } catch (const Damaged& damage) {
        damaged.push_back({file, damage.what()});
      }
    }
  }
}

// Takes in the records of the same outcome that follow `first`, for the selectors that they add.
// Returns the next outcome's.
auto absorb_records(Catalog& catalog, std::vector<Entry>::iterator first) {
  const Planned& planned = catalog.planned[first->key.setting][first->key.method];
  const SelectorSet asked =
      first->key.replication <= planned.latest_replications ? planned.selectors : 0;
  SelectorSet held = first->selectors;
  auto next = first + 1;
  for (; next != catalog.entries.end() && next->key == first->key; ++next) {
    next->selectors &= next->threw ? asked & ~held : ~held;
    if (next->selectors != 0 && !first->threw) {
      held |= next->selectors;
      first->additions.push_back(static_cast<const Record&>(*next));
      first->seconds += next->seconds;
      first->failure +=
          (first->failure.empty() || next->failure.empty() ? "" : "; ") + next->failure;
      catalog.records += next->threw ? 0 : 1;
    }
  }
  first->partial = !first->threw && (asked & ~held) != 0;
  return next;
}

// Of duplicates, keeps one that has tables, and otherwise the latest failure.
void unite_records(Catalog& catalog) {
  const auto started = [&](const Entry& entry) -> const std::string& {
    return catalog.shards[entry.shard].origin.started;
  };
  std::vector<Entry>& entries = catalog.entries;
  std::sort(entries.begin(), entries.end(), [&](const Entry& left, const Entry& right) {
    return std::tie(left.key, left.threw, started(right), left.shard) <
           std::tie(right.key, right.threw, started(left), right.shard);
  });
  auto kept = entries.begin();
  for (auto first = entries.begin(); first != entries.end(); ++kept) {
    const auto next = absorb_records(catalog, first);
    std::iter_swap(kept, std::exchange(first, next));
  }
  entries.erase(kept, entries.end());
  catalog.records += std::ssize(entries);
}

}  // namespace

std::int64_t Catalog::planned_count() const {
  std::int64_t count = 0;
  for (const auto& row : planned) {
    for (const Planned& cell : row) {
      count += cell.replications;
    }
  }
  return count;
}

std::int64_t Catalog::done_count() const {
  return std::ranges::count(entries, false, &Entry::partial);
}

std::int64_t Catalog::failed_count() const {
  return std::count_if(entries.begin(), entries.end(),
                       [](const Entry& entry) { return !entry.failure.empty() && !entry.partial; });
}

Strings Catalog::kernels() const {
  std::set<std::string> kinds;
  for (const ShardFile& shard : shards) {
    std::istringstream lines(shard.origin.kernels);
    for (std::string line; std::getline(lines, line);) {
      kinds.insert(line);
    }
  }
  return {kinds.begin(), kinds.end()};
}

std::optional<std::uint32_t> Catalog::index_of(const Setting& setting) const {
  return position(settings, setting);
}

std::optional<std::uint32_t> Catalog::index_of(const std::string& method) const {
  return position(methods, method);
}

const Entry* Catalog::find(const Key& key) const {
  const auto found = std::partition_point(entries.begin(), entries.end(),
                                          [&](const Entry& entry) { return entry.key < key; });
  return found != entries.end() && found->key == key ? &*found : nullptr;
}

Key Catalog::key_of(const Setting& setting, std::int64_t replication,
                    const std::string& method) const {
  return {index_of(setting).value(), replication, index_of(method).value()};
}

SelectorSet Catalog::set_of(const Strings& names) const {
  SelectorSet set = 0;
  for (const std::string& name : names) {
    set |= SelectorSet{1} << position(selectors, name).value_or(kUnknownSelector);
  }
  return set;
}

Strings Catalog::names_of(SelectorSet set) const {
  Strings names;
  for (std::size_t bit = 0; bit < selectors.size(); ++bit) {
    if ((set >> bit & 1) != 0) {
      names.push_back(selectors[bit]);
    }
  }
  return names;
}

Catalog read_manifests(const Directory& directory) {
  return read_catalog(directory, [](const Path&) { return true; });
}

Catalog read_catalog(const Directory& directory,
                     const std::function<bool(const Path&)>& pass_over) {
  for (int pass = 1;; ++pass) {
    Catalog catalog;
    const std::vector<Path> manifests = files_in(directory.manifests(), ".h5");
    read_folder(directory.manifests(), catalog.damaged,
                [&](const Path& file) { catalog.manifests.push_back(read_manifest(file)); });
    unite_manifests(catalog);
    Discarded discarded;
    read_folder(directory.shards(), catalog.damaged, [&](const Path& file) {
      if (pass_over && pass_over(file)) {
        ++catalog.shards_passed_over;
      } else {
        add_shard(catalog, file, discarded);
      }
    });

    // A run that began meanwhile has shards that only look like strays.
    if (catalog.strays.empty() || pass == kMostPasses ||
        manifests == files_in(directory.manifests(), ".h5")) {
      catalog.records = std::ssize(discarded);
      unite_records(catalog);
      return catalog;
    }
  }
}

}  // namespace eagl::store
