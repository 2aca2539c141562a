#include "store/shard.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cinttypes>
#include <cstdio>
#include <span>

#include "records/scores.hpp"

namespace eagl::store {
namespace {

constexpr std::array<std::pair<const char*, std::string Origin::*>, 11> kOriginFields = {{
    {"run", &Origin::run},
    {"manifest", &Origin::manifest},
    {"command", &Origin::command},
    {"version", &Origin::version},
    {"commit", &Origin::commit},
    {"libraries", &Origin::libraries},
    {"kernels", &Origin::kernels},
    {"packages", &Origin::packages},
    {"host", &Origin::host},
    {"started", &Origin::started},
    {"finished", &Origin::finished},
}};

Tables header_of(const Origin& origin, const Schema& schema, std::span<const Listing> listings) {
  Properties properties;
  for (const auto& [name, member] : kOriginFields) {
    properties[name] = origin.*member;
  }

  std::vector<Setting> settings;
  std::ranges::transform(listings, std::back_inserter(settings), &Listing::setting);
  Table outcomes = to_table(settings);
  for (const Listing& listing : listings) {
    append(outcomes, "replication", listing.replication);
    append(outcomes, "method", listing.method);
    append(outcomes, "failure", listing.failure);
    append(outcomes, "threw", listing.threw);
    append(outcomes, "seconds", listing.seconds);
    append(outcomes, "size", listing.size);
    append(outcomes, "selectors", listing.selectors);
    append(outcomes, "metrics", listing.metrics);
    append(outcomes, "warned", listing.warned);
    append(outcomes, "metric_warned", listing.metric_warned);
  }
  return {{"origin", to_table(properties)}, {"schema", schema.to_table()}, {"outcomes", outcomes}};
}

bool has_warning(const Tables& tables, bool of_metric) {
  const auto notes = tables.find("result_notes");
  for (std::int64_t row = 0; notes != tables.end() && row < row_count(notes->second); ++row) {
    if (values_of<Strings>(notes->second, "level")[row] == "warning" &&
        values_of<Strings>(notes->second, "code")[row].starts_with(kMetricPrefix) == of_metric) {
      return true;
    }
  }
  return false;
}

}  // namespace

Packed pack(Listing listing, const Tables& tables) {
  Packed packed{.listing = std::move(listing), .record = encode(tables)};
  packed.listing.threw = !packed.listing.failure.empty() && tables.empty();
  packed.listing.warned = has_warning(tables, false);
  packed.listing.metric_warned = has_warning(tables, true);
  packed.listing.size = std::ssize(packed.record);
  for (const auto& [path, table] : tables) {
    packed.schema.include(path, table);
  }
  return packed;
}

ShardHeader read_shard_header(const Path& file) {
  const Archive archive(file);
  const Tables tables = archive.header();
  if (!tables.contains("outcomes")) {
    throw Damaged("it is not a shard");
  }

  ShardHeader header{.schema = Schema::from_table(tables.at("schema")),
                     .records_start = archive.records_start()};
  Properties properties = to_properties(tables.at("origin"));
  for (const auto& [name, member] : kOriginFields) {
    header.origin.*member = properties[name];
  }

  Table outcomes = tables.at("outcomes");
  const std::int64_t count = row_count(outcomes);
  column<std::string>(outcomes, "selectors").resize(count);  // earlier versions lack these
  column<std::string>(outcomes, "metrics").resize(count);
  column<std::int64_t>(outcomes, "warned").resize(count);
  column<std::int64_t>(outcomes, "metric_warned").resize(count);
  for (Setting& setting : to_settings(outcomes)) {
    const std::size_t row = header.listings.size();
    header.listings.push_back(
        {.setting = std::move(setting),
         .replication = values_of<Integers>(outcomes, "replication")[row],
         .method = values_of<Strings>(outcomes, "method")[row],
         .failure = values_of<Strings>(outcomes, "failure")[row],
         .threw = values_of<Integers>(outcomes, "threw")[row] != 0,
         .seconds = values_of<Doubles>(outcomes, "seconds")[row],
         .size = values_of<Integers>(outcomes, "size")[row],
         .selectors = values_of<Strings>(outcomes, "selectors")[row],
         .metrics = values_of<Strings>(outcomes, "metrics")[row],
         .warned = values_of<Integers>(outcomes, "warned")[row] != 0,
         .metric_warned = values_of<Integers>(outcomes, "metric_warned")[row] != 0});
  }
  return header;
}

// The name is RUN-RANK-NUMBER.h5, or RUN-RANK-NUMBER.MANIFEST.I-of-K.h5 for a share.
std::int64_t rank_of_shard(const Path& file) {
  const std::string name = file.filename();
  std::int64_t rank = 0;
  std::from_chars(name.data() + (name.find('-') + 1), name.data() + name.size(), rank);
  return rank;
}

bool is_of_another_share(const Path& file, const std::string& manifest, const Share& share) {
  const std::string name = file.filename();
  const std::size_t found = name.find('.' + manifest + '.');
  Share own;
  return found != std::string::npos &&
         std::sscanf(&name[found + manifest.size() + 2], "%" SCNd64 "-of-%" SCNd64, &own.index,
                     &own.count) == 2 &&
         own.count > 0 && !own.overlaps(share);
}

ShardWriter::ShardWriter(Directory directory, Origin origin, int rank, Share share,
                         std::function<std::string()> packages)
    : directory_(std::move(directory)),
      origin_(std::move(origin)),
      rank_(rank),
      share_(share),
      packages_(std::move(packages)) {}

void ShardWriter::write(std::vector<Packed> outcomes) {
  if (outcomes.empty()) {
    return;
  }
  const bool gathering = recent_files_.size() >= kGatherFiles;
  const std::size_t first = gathering ? 0 : recent_listings_.size();
  for (Packed& outcome : outcomes) {
    recent_bytes_ += outcome.listing.size;
    recent_schema_.include(outcome.schema);
    recent_listings_.push_back(std::move(outcome.listing));
    recent_records_.push_back(std::move(outcome.record));
  }

  origin_.finished = timestamp();
  origin_.packages = packages_ ? packages_() : "";
  const std::string share =
      share_.count > 1 ? fmt::format(".{}.{}-of-{}", origin_.manifest, share_.index, share_.count)
                       : "";
  const Path file =
      directory_.shards() / fmt::format("{}-{}-{}{}.h5", origin_.run, rank_, ++written_, share);
  Draft draft(origin_.run, file);
  write_archive(draft,
                header_of(origin_, recent_schema_, std::span(recent_listings_).subspan(first)),
                std::span(recent_records_).subspan(first));

  if (gathering) {
    for (const Path& gathered : std::exchange(recent_files_, {})) {
      std::error_code ignored;  // one that stays holds only duplicates
      std::filesystem::remove(gathered, ignored);
    }
  }
  recent_files_.push_back(file);
  if (recent_bytes_ >= kFullBytes) {
    recent_files_.clear();
    recent_listings_.clear();
    recent_records_.clear();
    recent_bytes_ = 0;
  }
}

}  // namespace eagl::store
