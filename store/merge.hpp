#pragma once

#include <atomic>
#include <string>

#include "store/catalog.hpp"

namespace eagl::store {

struct Merged {
  enum Result {
    kWritten,
    kStopped,  // the next merge of the same catalog goes on from there
    kDamaged,  // nothing was written; see `damaged`
    kKept,     // results.h5 holds more outcomes than the shards do, so it was left alone
  };
  Result result = kWritten;
  std::vector<Damage> damaged;
  std::size_t resumed_after = 0;  // outcomes that a stopped merge had written
};

// Replaces results.h5 by all that the catalog lists, which must include a manifest. Holds a few
// megabytes of outcomes, or one, at a time. `owner` is the token of the caller's claim.
Merged merge(const Directory& directory, const std::string& owner, const Catalog& catalog,
             const std::atomic<bool>& stop);

// Those of the catalog that results.h5 was made from, or -1 if it cannot be read.
struct MergedCounts {
  std::int64_t planned = -1;
  std::int64_t done = -1;
  std::int64_t records = -1;
};
MergedCounts merged_counts(const Directory& directory);

}  // namespace eagl::store
