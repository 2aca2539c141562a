#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "store/manifest.hpp"
#include "store/share.hpp"

namespace eagl::store {

// One outcome as a shard lists it.
struct Listing {
  Setting setting;
  std::int64_t replication = 1;
  std::string method;
  std::string failure;  // empty if all went well
  bool threw = false;   // it failed and gave no tables, so a later run tries again
  double seconds = 0;
  std::int64_t size = 0;  // of its record; records follow each other in the order of the list
  std::string selectors;  // those that it adds to a stored outcome; empty for all of its manifest's
  std::string metrics;    // if any, it holds only these, for those selectors of a stored outcome
  bool warned = false;    // a selection has a warning, other than a metric's
  bool metric_warned = false;
};

// An outcome ready to be written. Making one needs no HDF5, so any thread may.
struct Packed {
  Listing listing;
  Schema schema;
  std::string record;
};
Packed pack(Listing listing, const Tables& tables);

// Who wrote a shard.
struct Origin {
  std::string run;       // the token of its claim
  std::string manifest;  // the id of the manifest that it worked on
  std::string command;   // names the study to `eagl run`; empty if no command does
  std::string version;
  std::string commit;
  std::string libraries;
  std::string kernels;   // a line for each kind among its run's ranks; eagl 1.0 wrote none
  std::string packages;  // a line for each that users' functions had loaded
  std::string host;
  std::string started;
  std::string finished;
};

struct ShardHeader {
  Origin origin;
  Schema schema;
  std::vector<Listing> listings;
  std::int64_t records_start = -1;  // as Archive gives it
};

// Throws what Archive does.
ShardHeader read_shard_header(const Path& file);

// The rank that wrote a shard, by its name.
std::int64_t rank_of_shard(const Path& file);

// Whether its name shows that a shard holds nothing of this share of this manifest.
bool is_of_another_share(const Path& file, const std::string& manifest, const Share& share);

// Writes one rank's shards. So that frequent checkpoints do not leave thousands of small files, it
// gathers its recent ones: it writes their outcomes again as one shard, and only then removes them.
class ShardWriter {
 public:
  static constexpr std::size_t kGatherFiles = 8;
  static constexpr std::int64_t kFullBytes = std::int64_t{32} << 20;  // too much to write again

  // `packages` is asked at each write.
  ShardWriter(Directory directory, Origin origin, int rank, Share share = {},
              std::function<std::string()> packages = {});

  // Once it returns, the outcomes are on disk.
  void write(std::vector<Packed> outcomes);

 private:
  Directory directory_;
  Origin origin_;
  int rank_;
  Share share_;
  std::function<std::string()> packages_;
  std::int64_t written_ = 0;

  std::vector<Path> recent_files_;
  std::vector<Listing> recent_listings_;
  Strings recent_records_;
  Schema recent_schema_;
  std::int64_t recent_bytes_ = 0;
};

}  // namespace eagl::store
