#include "store/catalog.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <sstream>
#include <tuple>
#include <utility>

#include "store/asked.hpp"

namespace eagl::store {
namespace {

constexpr int kMostPasses = 8;
constexpr std::uint32_t kUnknownSelector = 31;

// Each discarded outcome, with the token of its run and whether it held only scores.
using Discarded = std::set<std::tuple<Key, std::string, bool>>;

std::uint32_t scoring_of(Catalog& catalog, const Manifest& manifest, const Listing& listing) {
  Properties metrics = manifest.metrics_of(listing.method);
  const Strings held = split_selectors(listing.metrics);
  std::erase_if(metrics, [&](const auto& metric) {
    return !listing.metrics.empty() && std::ranges::count(held, metric.first) == 0;
  });
  return index_of_scoring(catalog, metrics);
}

bool is_current(const Catalog& catalog, std::uint32_t scoring) {
  return std::ranges::all_of(catalog.scorings[scoring], [&](const auto& metric) {
    return catalog.metrics.at(metric.first) == metric.second;
  });
}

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
  std::map<std::pair<std::uint32_t, std::string>, std::uint32_t> scorings;

  std::int64_t offset = 0;
  for (Listing& listing : header.listings) {
    const Key key = catalog.key_of(listing.setting, listing.replication, listing.method);
    if (!all_selectors.contains(key.method)) {
      all_selectors[key.method] = catalog.set_of(own->selectors_of(listing.method));
    }
    const auto [scoring, added] = scorings.try_emplace({key.method, listing.metrics});
    if (added) {
      scoring->second = scoring_of(catalog, *own, listing);
    }
    const Record record = {
        .shard = static_cast<std::uint32_t>(catalog.shards.size()),
        .selectors = listing.selectors.empty() ? all_selectors[key.method]
                                               : catalog.set_of(split_selectors(listing.selectors)),
        .scoring = scoring->second,
        .only_scores = !listing.metrics.empty(),
        .threw = listing.threw,
        .warned = listing.warned || (listing.metric_warned && is_current(catalog, scoring->second)),
        .offset = std::exchange(offset, offset + listing.size),
        .size = listing.size};
    if (!given_up.empty() && (given_up.contains(method_owner(listing.method)) ||
                              given_up.contains(model_owner(listing.setting.model)))) {
      discarded.emplace(key, header.origin.run, record.only_scores);
    } else {
      catalog.entries.push_back(
          {record, key, {}, false, listing.seconds, std::move(listing.failure)});
    }
  }
  catalog.schema.include(header.schema);
  catalog.shards.push_back(
      {file, std::move(header.origin), header.records_start, rank_of_shard(file)});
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

void absorb_scores(Catalog& catalog, Entry& entry, const Record& scores) {
  const auto same = [&](const Record& other) {
    return other.only_scores && other.scoring == scores.scoring &&
           other.selectors == scores.selectors;
  };
  if (!entry.threw && std::ranges::none_of(entry.additions, same)) {
    entry.additions.push_back(scores);
    entry.warned = entry.warned || scores.warned;
    ++catalog.records;
  }
}

// Takes in the records of the same outcome that follow `first`, for the selectors and the scores
// that they add. Returns the next outcome's.
auto absorb_records(Catalog& catalog, std::vector<Entry>::iterator first) {
  Planned& planned = catalog.planned[first->key.setting][first->key.method];
  const SelectorSet asked =
      first->key.replication <= planned.latest_replications ? planned.selectors : 0;
  planned.replications = std::max(planned.replications, first->key.replication);
  SelectorSet held = first->selectors;
  auto next = first + 1;
  for (; next != catalog.entries.end() && next->key == first->key; ++next) {
    if (next->only_scores) {
      absorb_scores(catalog, *first, *next);
      continue;
    }
    next->selectors &= next->threw ? asked & ~held : ~held;
    if (next->selectors != 0 && !first->threw) {
      held |= next->selectors;
      first->additions.push_back(static_cast<const Record&>(*next));
      first->seconds += next->seconds;
      first->warned = first->warned || next->warned;
      first->failure +=
          (first->failure.empty() || next->failure.empty() ? "" : "; ") + next->failure;
      catalog.records += next->threw ? 0 : 1;
    }
  }
  const bool unscored = !catalog.unscored(*first, catalog.scorings[planned.scoring]).empty();
  first->partial = !first->threw && ((asked & ~held) != 0 || unscored);
  return next;
}

// Of duplicates, keeps one that has tables, and otherwise the latest failure.
void unite_records(Catalog& catalog) {
  const auto started = [&](const Entry& entry) -> const std::string& {
    return catalog.shards[entry.shard].origin.started;
  };
  std::vector<Entry>& entries = catalog.entries;
  std::sort(entries.begin(), entries.end(), [&](const Entry& left, const Entry& right) {
    return std::tie(left.key, left.only_scores, left.threw, started(right), left.shard) <
           std::tie(right.key, right.only_scores, right.threw, started(left), right.shard);
  });
  auto kept = entries.begin();
  for (auto first = entries.begin(); first != entries.end();) {
    if (first->only_scores) {  // of an outcome whose shard is lost
      ++first;
      continue;
    }
    const auto next = absorb_records(catalog, first);
    std::iter_swap(kept++, std::exchange(first, next));
  }
  entries.erase(kept, entries.end());
  catalog.records += std::ssize(entries);
}

}  // namespace

std::int64_t Catalog::planned_count() const {
  std::int64_t count = 0;
  for (const auto& row : planned) {
    for (const Planned& asked : row) {
      count += asked.replications;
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

Strings Catalog::lines_of(std::string Origin::*field) const {
  std::set<std::string> kinds;
  for (const ShardFile& shard : shards) {
    std::istringstream lines(shard.origin.*field);
    for (std::string line; std::getline(lines, line);) {
      kinds.insert(line);
    }
  }
  return {kinds.begin(), kinds.end()};
}

Strings Catalog::unscored(const Entry& entry, const Properties& wanted) const {
  Strings names;
  for (const auto& metric : wanted) {
    SelectorSet estimated = 0;
    SelectorSet scored = 0;
    const auto count = [&](const Record& record) {
      const Properties& held = scorings[record.scoring];
      const auto own = held.find(metric.first);
      estimated |= record.only_scores || record.threw ? 0 : record.selectors;
      scored |= own != held.end() && own->second == metric.second ? record.selectors : 0;
    };
    count(entry);
    std::ranges::for_each(entry.additions, count);
    if ((estimated & ~scored) != 0) {
      names.push_back(metric.first);
    }
  }
  return names;
}

std::optional<std::uint32_t> Catalog::index_of(const Setting& setting) const {
  return position(settings, setting);
}

std::optional<std::uint32_t> Catalog::index_of(const std::string& method) const {
  return position(methods, method);
}

const Entry* Catalog::find(const Key& key) const {
  const auto found = std::ranges::lower_bound(entries, key, {}, &Entry::key);
  return found != entries.end() && found->key == key ? &*found : nullptr;
}

const ShardFile& Catalog::source_of(const Entry& entry) const {
  const auto latest = std::find_if(entry.additions.rbegin(), entry.additions.rend(),
                                   [](const Record& record) { return !record.only_scores; });
  return shards[latest == entry.additions.rend() ? entry.shard : latest->shard];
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
