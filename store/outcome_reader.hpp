#pragma once

#include <map>
#include <optional>

#include "store/catalog.hpp"
#include "store/join.hpp"

namespace eagl::store {

// Reads a catalog's outcomes, and follows those that a running writer moves to another shard. Going
// through them in order opens each shard once, as long as the system lets those in use stay open.
class OutcomeReader {
 public:
  OutcomeReader(const Directory& directory, const Catalog& catalog);

  // The tables of the entries from `first` on, as many as make a few megabytes. They are decoded
  // on all threads. An entry has none if it threw, is in a damaged shard, or is not `wanted`.
  std::vector<Tables> read_from(std::size_t first,
                                const std::function<bool(const Entry&)>& wanted = {});

  const std::vector<Damage>& damaged() const { return damaged_; }

 private:
  struct Fetched {
    Path file;
    Part part;  // without its tables
    std::string bytes;
  };

  std::vector<Fetched> fetch(const Entry& entry);
  std::vector<Fetched> fetch_from(const Catalog& catalog, const Entry& entry);
  std::string read_record(const ShardFile& shard, const Record& record);
  void note(const Path& file, const std::string& reason);

  const Directory& directory_;
  const Catalog& catalog_;
  std::optional<Catalog> later_;
  std::vector<std::size_t> last_entry_;  // by shard
  std::size_t most_open_;
  std::map<Path, InputFile> open_;
  std::vector<Damage> damaged_;
};

}  // namespace eagl::store
