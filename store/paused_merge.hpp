#pragma once

#include <optional>

#include "store/catalog.hpp"

// A merge that a signal has stopped waits in progress/, as its closed draft and a note of its
// state.
namespace eagl::store {

struct PausedMerge {
  std::size_t entries = 0;  // of the catalog, that the draft holds
  Tables writer;            // as Writer::pause() gave it
};

// Takes the draft's file.
void pause_merge(const Directory& directory, const std::string& owner, const Catalog& catalog,
                 const Draft& draft, PausedMerge paused);

// Makes `draft` that of a merge of this same catalog, if one was paused. It can be taken only once,
// since a crash would leave it broken.
std::optional<PausedMerge> take_paused_merge(const Directory& directory, const Catalog& catalog,
                                             const Draft& draft);

void forget_paused_merge(const Directory& directory);

}  // namespace eagl::store
