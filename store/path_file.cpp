#include "store/path_file.hpp"

#include <xxhash.h>

#include <cerrno>
#include <cstdio>
#include <memory>

#include "store/posix_file.hpp"

namespace eagl::store {
namespace {

constexpr std::int64_t kBytesHashedAtOnce = 1 << 20;

class RunningHash {
 public:
  RunningHash() { XXH64_reset(state_.get(), 0); }
  void add(const void* data, std::size_t size) { XXH64_update(state_.get(), data, size); }
  std::uint64_t value() const { return XXH64_digest(state_.get()); }

 private:
  std::unique_ptr<XXH64_state_t, decltype(&XXH64_freeState)> state_{XXH64_createState(),
                                                                    XXH64_freeState};
};

bool ends_in_its_hash(const InputFile& file) {
  std::uint64_t stored = 0;
  const std::int64_t end = file.size() - static_cast<std::int64_t>(sizeof stored);
  if (end < 0) {
    return false;
  }
  RunningHash hash;
  for (std::int64_t at = 0; at < end; at += kBytesHashedAtOnce) {
    const std::string piece = file.bytes(at, std::min(kBytesHashedAtOnce, end - at));
    hash.add(piece.data(), piece.size());
  }
  file.read(end, &stored, sizeof stored);
  return stored == hash.value();
}

}  // namespace

void write_path_file(Draft& draft, const Pieces& pieces) {
  const auto require = [&](bool done) {
    if (!done) {
      draft.fail(std::generic_category().message(errno));
    }
  };
  const auto closer = [](std::FILE* stream) { std::fclose(stream); };
  std::unique_ptr<std::FILE, decltype(closer)> file(std::fopen(draft.path().c_str(), "wbe"));
  require(file != nullptr);

  RunningHash hash;
  pieces([&](void* data, std::size_t size) {
    hash.add(data, size);
    require(size == 0 || std::fwrite(data, size, 1, file.get()) == 1);
  });
  const std::uint64_t sum = hash.value();
  require(std::fwrite(&sum, sizeof sum, 1, file.get()) == 1);
  require(std::fclose(file.release()) == 0);
  draft.publish();
}

// It is checked first, since the lengths in it decide what is allocated.
bool read_path_file(const Path& file, const Pieces& pieces) {
  try {
    const InputFile input(file);
    if (!ends_in_its_hash(input)) {
      return false;
    }
    std::int64_t offset = 0;
    pieces([&](void* data, std::size_t size) {
      input.read(offset, data, size);
      offset += static_cast<std::int64_t>(size);
    });
    return true;
  } catch (const std::runtime_error&) {
    return false;
  }
}

}  // namespace eagl::store
