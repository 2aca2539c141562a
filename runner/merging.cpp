#include "runner/merging.hpp"

#include <spdlog/spdlog.h>

#include "runner/saved_paths.hpp"
#include "runner/signals.hpp"
#include "store/merge.hpp"

namespace eagl::runner {

void set_aside(const store::Directory& directory, const std::vector<store::Damage>& damaged) {
  for (const store::Damage& damage : damaged) {
    std::error_code error;
    std::filesystem::create_directories(directory.damaged(), error);
    std::filesystem::rename(damage.file, directory.damaged() / damage.file.filename(), error);
    if (error && std::filesystem::exists(damage.file)) {
      throw std::runtime_error(fmt::format("cannot move the damaged {} to {}: {}",
                                           damage.file.string(), directory.damaged().string(),
                                           error.message()));
    }
    spdlog::warn("{} is damaged ({}). It is set aside in {}, and its work is to be done again",
                 damage.file.string(), damage.reason, directory.damaged().string());
  }
}

store::Catalog read_sound_catalog(const store::Directory& directory) {
  store::Catalog catalog = store::read_catalog(directory);
  set_aside(directory, catalog.damaged);
  return catalog;
}

store::Merged::Result merge_catalog(const store::Directory& directory, const std::string& token,
                                    const store::Catalog& catalog) {
  const store::Merged merged = store::merge(directory, token, catalog, stop_flag());
  set_aside(directory, merged.damaged);

  if (merged.result == store::Merged::kKept) {
    throw std::runtime_error(
        fmt::format("{} holds more outcomes than the shards (the partial result files) from which "
                    "it would be rebuilt, so it was not replaced. Run the whole study again to "
                    "restore the shards, or move that file away",
                    directory.results().string()));
  }
  if (merged.resumed_after > 0) {
    spdlog::info("resumed an interrupted merge, which had already written {} outcomes",
                 merged.resumed_after);
  }
  if (merged.result == store::Merged::kWritten && catalog.done_count() == catalog.planned_count()) {
    remove_saved_paths(directory);
  } else if (merged.result == store::Merged::kWritten) {
    spdlog::warn(
        "the results are partial: {} of the {} outcomes planned for this directory are done",
        catalog.done_count(), catalog.planned_count());
  }
  return merged.result;
}

}  // namespace eagl::runner
