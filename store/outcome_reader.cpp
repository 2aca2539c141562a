#include "store/outcome_reader.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <mutex>

namespace eagl::store {
namespace {

constexpr std::int64_t kBytesReadAtOnce = 8 << 20;
constexpr std::size_t kEntriesReadAtOnce = 2000;
constexpr int kMostFollowings = 3;

}  // namespace

OutcomeReader::OutcomeReader(const Directory& directory, const Catalog& catalog)
    : directory_(directory),
      catalog_(catalog),
      last_entry_(catalog.shards.size()),
      most_open_(most_open_files() / 2) {
  for (std::size_t index = 0; index < catalog.entries.size(); ++index) {
    last_entry_[catalog.entries[index].shard] = index;
    for (const Record& addition : catalog.entries[index].additions) {
      last_entry_[addition.shard] = index;
    }
  }
}

void OutcomeReader::note(const Path& file, const std::string& reason) {
  if (std::ranges::count(damaged_, file, &Damage::file) == 0) {
    damaged_.push_back({file, reason});
  }
}

// Shards take turns, so closing one that is open to make room would only pass the trouble on.
std::string OutcomeReader::read_record(const ShardFile& shard, const Record& record) {
  if (shard.records_start < 0) {
    return Archive(shard.file).record_bytes(record.offset, record.size);
  }
  const std::int64_t offset = shard.records_start + record.offset;
  if (open_.size() >= most_open_ && !open_.contains(shard.file)) {
    return InputFile(shard.file).bytes(offset, record.size);
  }
  return open_.try_emplace(shard.file, shard.file).first->second.bytes(offset, record.size);
}

std::vector<OutcomeReader::Fetched> OutcomeReader::fetch_from(const Catalog& catalog,
                                                              const Entry& entry) {
  std::vector<Fetched> records;
  for (std::size_t index = 0; index <= entry.additions.size(); ++index) {
    const Record& record = index == 0 ? entry : entry.additions[index - 1];
    const ShardFile& shard = catalog.shards[record.shard];
    Part part{.selectors = catalog.names_of(record.selectors), .only_scores = record.only_scores};
    for (const auto& [name, definition] : catalog.scorings[record.scoring]) {
      (catalog.metrics.at(name) == definition ? part.metrics : part.outdated).push_back(name);
    }
    try {
      records.push_back({shard.file, std::move(part), read_record(shard, record)});
    } catch (const Damaged& damage) {
      note(shard.file, damage.what());
      return {};
    }
  }
  return records;
}

std::vector<OutcomeReader::Fetched> OutcomeReader::fetch(const Entry& entry) {
  for (int attempt = 1;; ++attempt) {
    try {
      if (!later_) {
        return fetch_from(catalog_, entry);
      }
      const auto setting = later_->index_of(catalog_.settings[entry.key.setting]);
      const auto method = later_->index_of(catalog_.methods[entry.key.method]);
      const Entry* moved =
          setting && method ? later_->find({*setting, entry.key.replication, *method}) : nullptr;
      if (moved == nullptr) {
        throw Vanished(catalog_.shards[entry.shard].file.string() +
                       " was removed during the merge. Try again");
      }
      return fetch_from(*later_, *moved);
    } catch (const Vanished&) {
      if (attempt == kMostFollowings) {
        throw;
      }
      later_ = read_catalog(directory_);
    }
  }
}

std::vector<Tables> OutcomeReader::read_from(std::size_t first,
                                             const std::function<bool(const Entry&)>& wanted) {
  std::vector<std::vector<Fetched>> fetched;
  std::int64_t bytes = 0;
  for (std::size_t index = first; index < catalog_.entries.size() && bytes < kBytesReadAtOnce &&
                                  fetched.size() < kEntriesReadAtOnce;
       ++index) {
    const Entry& entry = catalog_.entries[index];
    const bool skipped = entry.threw || (wanted && !wanted(entry));
    fetched.push_back(skipped ? std::vector<Fetched>() : fetch(entry));
    bytes += skipped ? 0 : entry.size;
    if (last_entry_[entry.shard] == index) {
      open_.erase(catalog_.shards[entry.shard].file);
    }
  }

  std::vector<Tables> outcomes(fetched.size());
  std::mutex noting;
  tbb::parallel_for(std::size_t{0}, fetched.size(), [&](std::size_t index) {
    std::vector<Part> parts;
    for (Fetched& record : fetched[index]) {
      try {
        parts.emplace_back(std::move(record.part)).tables = decode(std::exchange(record.bytes, {}));
      } catch (const Damaged& damage) {
        const std::lock_guard lock(noting);
        note(record.file, damage.what());
        return;
      }
    }
    if (!parts.empty()) {
      outcomes[index] = join(std::move(parts), catalog_.selectors);
    }
  });
  return outcomes;
}

}  // namespace eagl::store
