#include "store/paused_merge.hpp"

#include <fmt/format.h>

namespace eagl::store {
namespace {

constexpr const char* kPauseTable = "pause";  // no table of results.h5 has this name

// Change it when results.h5 gains a table or a column, which an older paused merge would lack.
constexpr const char* kMergeLayout = "2";

Path pause_note(const Directory& directory) {
  return directory.progress() / "merge.h5";
}

// Files never change, so their names stand for their contents.
std::string fingerprint_of(const Catalog& catalog) {
  Strings files = {kMergeLayout};
  for (const StoredManifest& manifest : catalog.manifests) {
    files.push_back(manifest.file.filename());
  }
  for (const ShardFile& shard : catalog.shards) {
    files.push_back(shard.file.filename());
  }
  return fmt::format("{:016x}", checksum(encode({{"", {{"files", files}}}})));
}

}  // namespace

void forget_paused_merge(const Directory& directory) {
  std::error_code ignored;
  std::filesystem::remove(pause_note(directory), ignored);
  for (const Path& file : files_in(directory.progress(), ".partial")) {
    std::filesystem::remove(file, ignored);
  }
}

void pause_merge(const Directory& directory, const std::string& owner, const Catalog& catalog,
                 const Draft& draft, PausedMerge paused) {
  forget_paused_merge(directory);
  std::filesystem::create_directories(directory.progress());
  const std::string name = fmt::format("merge-{}.partial", random_token());
  Draft partial(owner, directory.progress() / name);
  std::filesystem::rename(draft.path(), partial.path());
  partial.publish();

  paused.writer[kPauseTable] = {{"catalog", Strings{fingerprint_of(catalog)}},
                                {"file", Strings{name}},
                                {"entries", Integers{static_cast<std::int64_t>(paused.entries)}}};
  Draft note(owner, pause_note(directory));
  write_archive(note, paused.writer, {});
}

std::optional<PausedMerge> take_paused_merge(const Directory& directory, const Catalog& catalog,
                                             const Draft& draft) {
  try {
    Tables state = Archive(pause_note(directory)).header();
    const Table own = state.at(kPauseTable);
    state.erase(kPauseTable);
    if (values_of<Strings>(own, "catalog").at(0) != fingerprint_of(catalog)) {
      return std::nullopt;
    }
    std::filesystem::rename(directory.progress() / values_of<Strings>(own, "file").at(0),
                            draft.path());
    return PausedMerge{static_cast<std::size_t>(values_of<Integers>(own, "entries").at(0)),
                       std::move(state)};
  } catch (const std::runtime_error&) {
    return std::nullopt;  // there is none, or the merge can begin again
  }
}

}  // namespace eagl::store
