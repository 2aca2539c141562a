#pragma once

// The part of a catalog that says what all runs together have asked for.

#include <algorithm>

#include "store/catalog.hpp"

namespace eagl::store {

template <typename Value>
std::optional<std::uint32_t> position(const std::vector<Value>& values, const Value& value) {
  const auto found = std::find(values.begin(), values.end(), value);
  return found == values.end() ? std::nullopt
                               : std::optional<std::uint32_t>(found - values.begin());
}

// Fills all that follows from the catalog's manifests.
void unite_manifests(Catalog& catalog);

// Its place in Catalog::scorings, to which it is added if it is new.
std::uint32_t index_of_scoring(Catalog& catalog, const Properties& metrics);

}  // namespace eagl::store
