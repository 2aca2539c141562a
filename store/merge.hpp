#pragma once

#include <atomic>
#include <string>

#include "store/catalog.hpp"

namespace eagl::store {

struct Merged {
  enum Result {
    kWritten,
    kStopped,
    kDamaged,  // nothing was written; see `damaged`
    kKept,     // results.h5 holds more outcomes than the shards do, so it was left alone
  };
  Result result = kWritten;
  std::vector<Damage> damaged;
};

// Replaces results.h5 by all that the catalog lists, which must include a manifest. Holds one
// outcome in memory at a time. `owner` is the token of the caller's claim.
Merged merge(const Directory& directory, const std::string& owner, const Catalog& catalog,
             const std::atomic<bool>& stop);

// The `done` of results.h5, or -1 if it cannot be read.
std::int64_t merged_count(const Directory& directory);

}  // namespace eagl::store
