#include "io/formats/compression.hpp"

#include <zlib.h>

#include <algorithm>
#include <memory>
#include <new>

#include "io/formats/foreign.hpp"
#include "io/formats/libarchive.hpp"

namespace eagl::io {
namespace {

// A gzip file is any number of members, as bgzip and `cat` make, and perhaps zeros as padding.
class Gzip {
 public:
  Gzip(Bytes& packed, const Opening& opening) : packed_(packed), opening_(opening) {
    if (inflateInit2(&stream_, 16 + MAX_WBITS) != Z_OK) {
      throw std::bad_alloc();
    }
  }
  Gzip(const Gzip&) = delete;
  Gzip& operator=(const Gzip&) = delete;
  ~Gzip() { inflateEnd(&stream_); }

  std::size_t pull(char* out, std::size_t size) {
    stream_.next_out = reinterpret_cast<Bytef*>(out);
    stream_.avail_out = size;
    while (stream_.avail_out > 0) {
      if (stream_.avail_in == 0) {
        input_.clear();
        packed_.append_to(input_);
        stream_.next_in = reinterpret_cast<Bytef*>(input_.data());
        stream_.avail_in = input_.size();
      }
      if (!inside_member_ && stream_.avail_in == 0) {
        break;
      }
      if (!inside_member_ && *stream_.next_in == 0) {
        ++stream_.next_in;
        --stream_.avail_in;
        continue;
      }

      const int status = inflate(&stream_, Z_NO_FLUSH);
      inside_member_ = status != Z_STREAM_END;
      if (status == Z_STREAM_END) {
        inflateReset(&stream_);
      } else if (status != Z_OK) {
        opening_.refuse_broken("gzip", status == Z_BUF_ERROR ? "cut short" : "damaged");
      }
    }
    return size - stream_.avail_out;
  }

 private:
  Bytes& packed_;
  const Opening& opening_;
  z_stream stream_{};
  std::string input_;
  bool inside_member_ = false;
};

const char* name_of_compression(Kind kind) {
  return kind == Kind::gzip ? "gzip"
                            : (kind == Kind::bzip2 ? "bzip2" : (kind == Kind::xz ? "xz" : "zstd"));
}

const Foreign& foreign_compression(Kind kind) {
  return kind == Kind::bzip2 ? foreign::kBzip2 : (kind == Kind::xz ? foreign::kXz : foreign::kZstd);
}

#ifdef EAGL_HAS_LIBARCHIVE

// libarchive gives zstd a window of at most 128 MiB, and `zstd --long` may ask for more. Data that
// are shorter than that cannot use more, so the window is narrowed, and longer data are refused.
constexpr int kZstdWindowLog = 27;
constexpr std::int64_t kZstdNarrowedBytes = 130'000'000;  // libarchive unpacks a little ahead
constexpr Foreign kZstdLong = {"compressed with a zstd window of over 128 MiB",
                               "Unpack it in a shell: zstd -dc --long=31 <IN> > <OUT>"};

// Returns whether it changed the header of the frame that starts here (RFC 8878, 3.1.1.1).
bool narrow_zstd_window(std::string& start) {
  constexpr int kNoWindow = 0x20;
  constexpr int kWidest = (kZstdWindowLog - 10) << 3;
  const bool wider = start.size() > 5 && start.starts_with("\x28\xb5\x2f\xfd") &&
                     (start[4] & kNoWindow) == 0 && static_cast<unsigned char>(start[5]) > kWidest;
  if (wider) {
    start[5] = static_cast<char>(kWidest);
  }
  return wider;
}

class Filter {
 public:
  Filter(Kind kind, Bytes& packed, const Opening& opening)
      : name_(name_of_compression(kind)), packed_(packed), opening_(opening) {
    const auto support = kind == Kind::bzip2
                             ? archive_read_support_filter_bzip2
                             : (kind == Kind::xz ? archive_read_support_filter_xz
                                                 : archive_read_support_filter_zstd);
    // With a warning, it would run another program.
    if (support(archive_.get()) != ARCHIVE_OK) {
      refuse_without(std::string(name_) + " in its libarchive", foreign_compression(kind), opening);
    }
    archive_read_support_format_raw(archive_.get());
    archive_read_support_format_empty(archive_.get());
    check(archive_read_open(archive_.get(), this, nullptr, feed, nullptr));
    if (archive_filter_count(archive_.get()) < 2) {
      opening.refuse_broken(name_, "cut short or damaged");
    }
    archive_entry* entry = nullptr;
    empty_ = check(archive_read_next_header(archive_.get(), &entry)) == ARCHIVE_EOF;
  }

  std::size_t pull(char* out, std::size_t size) {
    const la_ssize_t count = empty_ ? 0 : check(archive_read_data(archive_.get(), out, size));
    produced_ += count;
    if (narrowed_ && produced_ > kZstdNarrowedBytes) {
      refuse_foreign(kZstdLong, opening_);
    }
    return count;
  }

 private:
  static la_ssize_t feed(archive* /*reader*/, void* self, const void** block) {
    Filter& filter = *static_cast<Filter*>(self);
    try {
      const bool first = filter.input_.empty();
      filter.input_.clear();
      filter.packed_.append_to(filter.input_);
      filter.narrowed_ = filter.narrowed_ || (first && narrow_zstd_window(filter.input_));
    } catch (...) {
      filter.failure_ = std::current_exception();
      return ARCHIVE_FATAL;
    }
    *block = filter.input_.data();
    return std::ssize(filter.input_);
  }

  la_ssize_t check(la_ssize_t result) const {
    if (failure_) {
      std::rethrow_exception(failure_);
    }
    const char* detail = result < 0 ? archive_error_string(archive_.get()) : nullptr;
    if (detail != nullptr && std::string_view(detail).ends_with("too much memory for decoding")) {
      refuse_foreign(kZstdLong, opening_);
    }
    return check_archive(result, archive_, name_, opening_);
  }

  const char* name_;
  Bytes& packed_;
  const Opening& opening_;
  Archive archive_ = new_archive();
  std::string input_;
  std::exception_ptr failure_;  // it must not pass through C
  bool empty_ = false;
  bool narrowed_ = false;
  std::int64_t produced_ = 0;
};

#endif

Bytes::Pull decoder_of(Kind kind, Bytes& packed, const Opening& opening) {
  if (kind == Kind::gzip) {
    return std::bind_front(&Gzip::pull, std::make_shared<Gzip>(packed, opening));
  }
#ifdef EAGL_HAS_LIBARCHIVE
  return std::bind_front(&Filter::pull, std::make_shared<Filter>(kind, packed, opening));
#else
  refuse_without("libarchive", foreign_compression(kind), opening);
#endif
}

}  // namespace

Bytes::Pull decompress(Kind kind, Bytes& packed, const Bytes& file, const Opening& opening) {
  return [decode = decoder_of(kind, packed, opening), produced = 0.0, kind, &file, &opening](
             char* out, std::size_t size) mutable {
    const std::size_t count = decode(out, std::min<std::size_t>(size, 1 << 20));
    produced += static_cast<double>(count);
    opening.check_expansion(name_of_compression(kind), produced,
                            static_cast<double>(file.pulled()));
    return count;
  };
}

}  // namespace eagl::io
