#include "runner/saved_paths.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include "runner/build.hpp"
#include "runner/signals.hpp"
#include "store/archive.hpp"
#include "store/path_file.hpp"

namespace eagl::runner {
namespace {

constexpr double kWorkOverSaving = 30;
constexpr double kSecondsPerFile = 0.003;
constexpr double kFirstSecondsPerByte = 4e-9;  // until a save has been timed
constexpr double kSecondsWorthTelling = 0.1;

// Raise it when the bytes of a saved path change, since a build from a tarball knows no commit.
constexpr const char* kLayout = "4";
constexpr const char* kPathExtension = ".path";

class StreamTo final : public StateStream {
 public:
  explicit StreamTo(std::function<void(void*, std::size_t)> take) : take_(std::move(take)) {}
  void bytes(void* data, std::size_t size) override { take_(data, size); }

 private:
  std::function<void(void*, std::size_t)> take_;
};

store::Pieces pieces_of(const PathStore::Transfer& transfer) {
  return [&transfer](const std::function<void(void*, std::size_t)>& bytes) {
    StreamTo stream(bytes);
    transfer(stream);
  };
}

}  // namespace

PathFolder::PathFolder(const store::Directory& directory, std::string token, const jobs::Job& job,
                       double interval_seconds)
    : folder(directory.progress()), owner(std::move(token)), interval(interval_seconds) {
  study = std::to_string(store::checksum(store::encode(
      {{"definitions", store::to_table(job.definitions())},
       {"build",
        {{"", Strings{kStamp.version, kStamp.commit, kLayout, libraries(), kernels()}}}}})));
  const std::vector<store::Path> files = store::files_in(folder, kPathExtension);
  found.insert(files.begin(), files.end());
}

PathFolder::~PathFolder() {
  if (seconds >= kSecondsWorthTelling) {
    spdlog::info("saving the progress of long batches took {:.2f} s", seconds.load());
  }
}

SavedPaths::SavedPaths(PathFolder& folder, const jobs::Plan& plan, const jobs::Batch& batch)
    : folder_(folder), seconds_per_byte_(kFirstSecondsPerByte) {
  const Setting& setting = plan.settings[batch.setting];
  name_ = fmt::format("{:016x}", store::checksum(fmt::format(
                                     "{} {} {} {} {} {} {}", folder.study, setting.model, setting.n,
                                     setting.p, batch.replication, batch.methods, batch.only)));
}

store::Path SavedPaths::file_of(int fold) const {
  return folder_.folder / fmt::format("{}-{}{}", name_, fold, kPathExtension);
}

bool SavedPaths::load(int fold, const Transfer& transfer) {
  std::error_code absent;
  if (folder_.found_all ? folder_.found.empty() || !folder_.found.contains(file_of(fold))
                        : !std::filesystem::exists(file_of(fold), absent)) {
    return false;
  }
  has_files_ = true;
  const bool loaded = store::read_path_file(file_of(fold), pieces_of(transfer));
  if (loaded && !has_loaded_.exchange(true)) {
    spdlog::info("resuming a batch from its saved progress");
  }
  return loaded;
}

bool SavedPaths::save(int fold, double seconds, const Transfer& transfer) {
  const bool stopping = stop_flag();
  const double affordable = stopping ? seconds : seconds / kWorkOverSaving;
  if (affordable < kSecondsPerFile) {
    return false;
  }

  const auto now = PathFolder::Clock::now();
  double bytes = 0;
  {
    const std::lock_guard guard(mutex_);
    if (!stopping && now - saved_at_.try_emplace(fold, start_).first->second < folder_.interval) {
      return false;
    }
    pieces_of(transfer)([&](void*, std::size_t size) { bytes += static_cast<double>(size); });
    if (affordable < kSecondsPerFile + bytes * seconds_per_byte_) {
      return false;
    }
  }

  ++folder_.saving;
  try {
    std::filesystem::create_directories(folder_.folder);
    store::Draft draft(folder_.owner, file_of(fold));
    store::write_path_file(draft, pieces_of(transfer));
    has_files_ = true;
  } catch (const std::runtime_error& error) {
    if (!folder_.warned.exchange(true)) {
      spdlog::warn("a batch cannot save its progress, and continues without doing so: {}",
                   error.what());
    }
  }
  ++folder_.saves;
  --folder_.saving;

  const std::lock_guard guard(mutex_);
  saved_at_[fold] = PathFolder::Clock::now();
  const double spent = std::chrono::duration<double>(saved_at_[fold] - now).count();
  seconds_per_byte_ = spent / bytes;
  folder_.seconds += spent;
  return true;
}

void SavedPaths::remove(int folds) const {
  std::error_code ignored;
  for (int fold = 0; fold <= folds; ++fold) {
    std::filesystem::remove(file_of(fold), ignored);
  }
}

void remove_saved_paths(const store::Directory& directory) {
  std::error_code ignored;
  for (const store::Path& file : store::files_in(directory.progress(), kPathExtension)) {
    std::filesystem::remove(file, ignored);
  }
  std::filesystem::remove(directory.progress(), ignored);  // if it is empty
}

}  // namespace eagl::runner
