#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "store/shard.hpp"

namespace eagl::store {

struct Key {
  std::uint32_t setting = 0;  // index into Catalog::settings
  std::int64_t replication = 1;
  std::uint32_t method = 0;  // index into Catalog::methods

  auto operator<=>(const Key&) const = default;  // NOLINT(modernize-use-nullptr): misfires
};

// A bit for each of Catalog::selectors.
using SelectorSet = std::uint32_t;

// Where one run stored an outcome, some selectors of it, or only some metrics of those.
struct Record {
  std::uint32_t shard = 0;  // index into Catalog::shards
  SelectorSet selectors = 0;
  std::uint32_t scoring = 0;  // index into Catalog::scorings, for the metrics that it holds
  bool only_scores = false;
  bool threw = false;
  bool warned = false;
  std::int64_t offset = 0;
  std::int64_t size = 0;
};

// An outcome. If its own record threw, there is no other.
struct Entry : Record {
  Key key;
  std::vector<Record> additions;  // with further selectors, and then those with only scores
  bool partial = false;  // it lacks a selector or a metric that the newest manifest asks of it
  double seconds = 0;
  std::string failure;
};

struct ShardFile {
  Path file;
  Origin origin;
  std::int64_t records_start = -1;
  std::int64_t rank = 0;
};

struct Damage {
  Path file;
  std::string reason;
};

// What all runs together asked of one method in one setting.
struct Planned {
  std::int64_t replications = 0;
  double seconds = 0;  // estimated for one of them

  // What the newest of them asked.
  std::int64_t latest_replications = 0;
  SelectorSet selectors = 0;
  std::uint32_t scoring = 0;
};

// What a directory was asked for and what it holds, read from the headers of its files.
struct Catalog {
  std::vector<StoredManifest> manifests;  // oldest first

  // The union of the manifests, in the order of results.h5.
  std::vector<Setting> settings;
  Strings methods;
  Strings selectors;
  std::vector<std::vector<Planned>> planned;  // by setting and method

  // Sets of metrics, as Manifest::metrics_of() gives them, and the newest definition of each
  // metric. A value that was computed by another definition no longer counts.
  std::vector<Properties> scorings = {{}};
  Properties metrics;

  std::vector<ShardFile> shards;
  std::int64_t shards_passed_over = 0;
  Schema schema;
  std::vector<Entry> entries;  // sorted, one per key

  // Counts the entries, their additions and what was discarded, so that only a loss lowers it.
  std::int64_t records = 0;

  std::vector<Damage> damaged;
  std::vector<Path> strays;  // shards whose manifest is missing; their outcomes are left out

  bool has_shards() const { return !shards.empty() || shards_passed_over > 0; }
  std::int64_t planned_count() const;
  std::int64_t done_count() const;
  std::int64_t failed_count() const;

  // The different lines that the shards have in a field of their origin.
  Strings lines_of(std::string Origin::*field) const;
  Strings kernels() const { return lines_of(&Origin::kernels); }

  // Those of the metrics that some selector of the outcome lacks under this definition.
  Strings unscored(const Entry& entry, const Properties& wanted) const;

  std::optional<std::uint32_t> index_of(const Setting& setting) const;
  std::optional<std::uint32_t> index_of(const std::string& method) const;
  const Entry* find(const Key& key) const;

  // The shard of the outcome's latest estimates.
  const ShardFile& source_of(const Entry& entry) const;

  // Of a setting and a method that some manifest has.
  Key key_of(const Setting& setting, std::int64_t replication, const std::string& method) const;

  // An unknown name is a selector that no record has.
  SelectorSet set_of(const Strings& names) const;
  Strings names_of(SelectorSet set) const;
};

// Safe while other processes write to the directory. Leaves out the shards that `pass_over` picks.
Catalog read_catalog(const Directory& directory,
                     const std::function<bool(const Path&)>& pass_over = {});

// Without any shard's outcomes.
Catalog read_manifests(const Directory& directory);

}  // namespace eagl::store
