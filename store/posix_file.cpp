#include "store/posix_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <thread>

#include "store/codec.hpp"

namespace eagl::store {
namespace {

constexpr int kMostTries = 4;
constexpr std::chrono::milliseconds kFirstRetryPause{100};

template <typename Call>
auto persistently(const Path& path, const Call& call) {
  for (int tries = 1;; ++tries) {
    if (const auto result = call(); result >= 0) {
      return result;
    }
    const int error = errno;
    const std::string message =
        fmt::format("cannot read {}: {}", path.string(), std::generic_category().message(error));
    if (error == ENOENT || error == ESTALE) {
      throw Vanished(message);
    }
    if (tries == kMostTries || error == EACCES) {
      throw std::runtime_error(message + ". Nothing was moved or lost; run the same command again");
    }
    std::this_thread::sleep_for(kFirstRetryPause * tries * tries);
  }
}

}  // namespace

InputFile::InputFile(Path path)
    : path_(std::move(path)),
      descriptor_(persistently(path_, [&] { return open(path_.c_str(), O_RDONLY | O_CLOEXEC); })) {}

InputFile::~InputFile() {
  close(descriptor_);
}

std::int64_t InputFile::size() const {
  return persistently(path_, [&] { return lseek(descriptor_, 0, SEEK_END); });
}

void InputFile::read(std::int64_t offset, void* data, std::size_t size) const {
  for (std::size_t done = 0; done < size;) {
    const ssize_t count = persistently(path_, [&] {
      return pread(descriptor_, static_cast<char*>(data) + done, size - done,
                   offset + static_cast<off_t>(done));
    });
    if (count == 0) {
      throw Damaged("it is cut short");
    }
    done += count;
  }
}

std::string InputFile::bytes(std::int64_t offset, std::int64_t size) const {
  std::string data(size, '\0');
  read(offset, data.data(), data.size());
  return data;
}

std::size_t most_open_files() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  const rlimit raised = {limit.rlim_max, limit.rlim_max};
  return setrlimit(RLIMIT_NOFILE, &raised) == 0 ? limit.rlim_max : limit.rlim_cur;
}

}  // namespace eagl::store
