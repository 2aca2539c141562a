#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "io/format.hpp"

namespace eagl::io {

// What messages call a path: itself, or "standard input" for "-".
std::string source_name(const std::string& path);

// A stream of bytes whose start can be looked at: a file, a pipe, or what is unpacked from one.
class Bytes {
 public:
  // Writes at most `size` bytes and returns how many: 0 at the end, and not before.
  using Pull = std::function<std::size_t(char* out, std::size_t size)>;

  explicit Bytes(const std::string& path);
  Bytes(std::string source, Pull pull);

  const std::string& source() const { return source_; }

  // Known only for a regular file.
  std::optional<std::int64_t> size() const { return size_; }

  // How many have been pulled so far.
  std::int64_t pulled() const { return pulled_; }

  // The first block. Call it before reading.
  std::string_view start();

  // Returns fewer than `size` only at the end.
  std::size_t read(void* out, std::size_t size);

  // Appends the next block, which is short only at the end. Returns false if there is none.
  bool append_to(std::string& block);

 private:
  std::string source_;
  Pull pull_;
  std::optional<std::int64_t> size_;
  std::string start_;  // pulled and not yet read
  std::int64_t pulled_ = 0;
  bool ended_ = false;
};

}  // namespace eagl::io
