#include "io/bytes.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

namespace eagl::io {
namespace {

constexpr std::size_t kBlock = 1 << 16;

[[noreturn]] void refuse_unreadable(const std::string& source) {
  if (errno == ENOENT) {
    throw MissingFile(fmt::format("cannot read {}: no such file", source));
  }
  throw std::invalid_argument(
      fmt::format("cannot read {}: {}", source, std::generic_category().message(errno)));
}

}  // namespace

std::string source_name(const std::string& path) {
  return path == "-" ? "standard input" : path;
}

Bytes::Bytes(const std::string& path) : source_(source_name(path)) {
  std::FILE* opened = path == "-" ? stdin : std::fopen(path.c_str(), "rb");
  if (opened == nullptr) {
    refuse_unreadable(source_);
  }
  const std::shared_ptr<std::FILE> file(
      opened, [](std::FILE* owned) { return owned == stdin ? 0 : std::fclose(owned); });

  struct stat status {};
  if (opened != stdin && fstat(fileno(opened), &status) == 0 && S_ISREG(status.st_mode)) {
    size_ = status.st_size;
  }
  pull_ = [file, source = source_](char* out, std::size_t size) {
    const std::size_t count = std::fread(out, 1, size, file.get());
    if (std::ferror(file.get()) != 0) {
      refuse_unreadable(source);
    }
    return count;
  };
}

Bytes::Bytes(std::string source, Pull pull) : source_(std::move(source)), pull_(std::move(pull)) {}

std::string_view Bytes::start() {
  if (pulled_ == 0) {
    std::string block;
    append_to(block);
    start_ = std::move(block);
  }
  return start_;
}

std::size_t Bytes::read(void* out, std::size_t size) {
  char* bytes = static_cast<char*>(out);
  std::size_t count = start_.copy(bytes, size);
  start_.erase(0, count);
  while (count < size && !ended_) {
    ended_ = true;  // if the pull throws, it is not called again
    const std::size_t more = pull_(bytes + count, size - count);
    ended_ = more == 0;
    count += more;
    pulled_ += static_cast<std::int64_t>(more);
  }
  return count;
}

bool Bytes::append_to(std::string& block) {
  const std::size_t before = block.size();
  block.resize(before + kBlock);
  block.resize(before + read(block.data() + before, kBlock));
  return block.size() > before;
}

}  // namespace eagl::io
