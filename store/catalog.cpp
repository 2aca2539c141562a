#include "store/catalog.hpp"

#include <algorithm>
#include <set>
#include <tuple>

namespace eagl::store {
namespace {

constexpr int kMostPasses = 8;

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

void unite_manifests(Catalog& catalog) {
  Strings model_order;
  Strings method_order;
  for (auto newer = catalog.manifests.rbegin(); newer != catalog.manifests.rend(); ++newer) {
    weave(catalog.settings, newer->settings);
    weave(catalog.methods, newer->methods);
    weave(model_order, newer->model_order);
    weave(method_order, newer->method_order);
  }
  arrange(catalog.settings, model_order, [](const Setting& setting) { return setting.model; });
  arrange(catalog.methods, method_order, [](const std::string& method) { return method; });

  catalog.planned.assign(catalog.settings.size(), std::vector<Planned>(catalog.methods.size()));
  for (const StoredManifest& manifest : catalog.manifests) {
    auto seconds = manifest.seconds.begin();
    for (std::size_t setting = 0; setting < manifest.settings.size(); ++setting) {
      auto& row = catalog.planned[catalog.index_of(manifest.settings[setting]).value()];
      for (const std::string& method : manifest.methods) {
        Planned& planned = row[catalog.index_of(method).value()];
        planned.replications = std::max(planned.replications, manifest.replications[setting]);
        planned.seconds = *seconds++;
      }
    }
  }
}

void add_shard(Catalog& catalog, const Path& file) {
  ShardHeader header = read_shard_header(file);
  if (std::none_of(catalog.manifests.begin(), catalog.manifests.end(), [&](const auto& manifest) {
        return manifest.stored_id == header.origin.manifest;
      })) {
    catalog.strays.push_back(file);
    return;
  }

  std::int64_t offset = 0;
  for (Listing& listing : header.listings) {
    catalog.entries.push_back(
        {.key = {catalog.index_of(listing.setting).value(), listing.replication,
                 catalog.index_of(listing.method).value()},
         .shard = static_cast<std::uint32_t>(catalog.shards.size()),
         .threw = listing.threw,
         .offset = offset,
         .size = listing.size,
         .seconds = listing.seconds,
         .failure = std::move(listing.failure)});
    offset += listing.size;
  }
  catalog.schema.include(header.schema);
  catalog.shards.push_back({file, std::move(header.origin)});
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

// Of duplicates, keeps one that has tables, and otherwise the latest failure.
void drop_duplicates(Catalog& catalog) {
  const auto started = [&](const Entry& entry) -> const std::string& {
    return catalog.shards[entry.shard].origin.started;
  };
  std::vector<Entry>& entries = catalog.entries;
  std::sort(entries.begin(), entries.end(), [&](const Entry& left, const Entry& right) {
    return std::tie(left.key, left.threw, started(right), left.shard) <
           std::tie(right.key, right.threw, started(left), right.shard);
  });
  const auto same = [](const Entry& left, const Entry& right) { return left.key == right.key; };
  entries.erase(std::unique(entries.begin(), entries.end(), same), entries.end());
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

std::int64_t Catalog::failed_count() const {
  return std::count_if(entries.begin(), entries.end(),
                       [](const Entry& entry) { return !entry.failure.empty(); });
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

Catalog read_catalog(const Directory& directory) {
  for (int pass = 1;; ++pass) {
    Catalog catalog;
    const std::vector<Path> manifests = files_in(directory.manifests(), ".h5");
    read_folder(directory.manifests(), catalog.damaged,
                [&](const Path& file) { catalog.manifests.push_back(read_manifest(file)); });
    unite_manifests(catalog);
    read_folder(directory.shards(), catalog.damaged,
                [&](const Path& file) { add_shard(catalog, file); });

    // A run that began meanwhile has shards that only look like strays.
    if (catalog.strays.empty() || pass == kMostPasses ||
        manifests == files_in(directory.manifests(), ".h5")) {
      drop_duplicates(catalog);
      return catalog;
    }
  }
}

}  // namespace eagl::store
