#include "io/bytes.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <cerrno>
#include <new>
#include <system_error>

namespace eagl::io {
namespace {

constexpr std::size_t kBlock = 1 << 16;

int close_unless_stdin(std::FILE* file) {
  return file == stdin ? 0 : std::fclose(file);
}

void end_gzip(z_stream* stream) {
  inflateEnd(stream);
  delete stream;
}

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

Bytes::Bytes(const std::string& path, const Limits& limits)
    : source_(source_name(path)),
      limits_(limits),
      file_(path == "-" ? stdin : std::fopen(path.c_str(), "rb"), close_unless_stdin),
      gzip_(nullptr, end_gzip) {
  if (!file_) {
    refuse_unreadable(source_);
  }

  read_block();
  if (input_.starts_with("\x1f\x8b")) {
    gzip_.reset(new z_stream{});
    if (inflateInit2(gzip_.get(), 16 + MAX_WBITS) != Z_OK) {
      throw std::bad_alloc();
    }
    gzip_->next_in = reinterpret_cast<Bytef*>(input_.data());
    gzip_->avail_in = input_.size();
  }
}

bool Bytes::read_block() {
  input_.resize(kBlock);
  input_.resize(std::fread(input_.data(), 1, kBlock, file_.get()));
  if (std::ferror(file_.get()) != 0) {
    refuse_unreadable(source_);
  }
  consumed_ += std::ssize(input_);
  return !input_.empty();
}

// A gzip file is any number of members, as bgzip and `cat` make, and perhaps zeros as padding.
std::size_t Bytes::inflate_into(char* out) {
  z_stream& stream = *gzip_;
  stream.next_out = reinterpret_cast<Bytef*>(out);
  stream.avail_out = kBlock;

  while (stream.avail_out > 0) {
    if (stream.avail_in == 0 && read_block()) {
      stream.next_in = reinterpret_cast<Bytef*>(input_.data());
      stream.avail_in = input_.size();
    }
    if (!inside_member_ && stream.avail_in == 0) {
      break;
    }
    if (!inside_member_ && *stream.next_in == 0) {
      ++stream.next_in;
      --stream.avail_in;
      continue;
    }

    const int status = inflate(&stream, Z_NO_FLUSH);
    inside_member_ = status != Z_STREAM_END;
    if (status == Z_STREAM_END) {
      inflateReset(&stream);
    } else if (status != Z_OK) {
      throw std::invalid_argument(fmt::format("{}: the gzip data are {}; copy the file again",
                                              source_,
                                              status == Z_BUF_ERROR ? "cut short" : "damaged"));
    }
  }
  return kBlock - stream.avail_out;
}

bool Bytes::append_to(std::string& block) {
  const std::size_t start = block.size();
  if (!gzip_) {
    block += input_;
    read_block();
    return block.size() > start;
  }

  block.resize(start + kBlock);
  block.resize(start + inflate_into(block.data() + start));
  produced_ += static_cast<std::int64_t>(block.size() - start);
  if (produced_ > limits_.line_bytes && produced_ / consumed_ >= limits_.expansion) {
    throw std::invalid_argument(fmt::format(
        "{}: the gzip data expand more than {} times, the limit; decompress the file first",
        source_, limits_.expansion));
  }
  return block.size() > start;
}

}  // namespace eagl::io
