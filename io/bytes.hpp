#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>

#include "io/format.hpp"

struct z_stream_s;

namespace eagl::io {

// What messages call a path: itself, or "standard input" for "-".
std::string source_name(const std::string& path);

// The content of a file or pipe, inflated if it is gzip.
class Bytes {
 public:
  Bytes(const std::string& path, const Limits& limits);

  // Appends the next block, which is short only at the end. Returns false if there is none.
  bool append_to(std::string& block);

 private:
  bool read_block();
  std::size_t inflate_into(char* out);

  std::string source_;
  Limits limits_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::unique_ptr<z_stream_s, void (*)(z_stream_s*)> gzip_;
  std::string input_;  // read from the file and not yet used
  bool inside_member_ = false;
  std::int64_t consumed_ = 0;
  std::int64_t produced_ = 0;
};

}  // namespace eagl::io
