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
    return empty_ ? 0 : check(archive_read_data(archive_.get(), out, size));
  }

 private:
  static la_ssize_t feed(archive* /*reader*/, void* self, const void** block) {
    Filter& filter = *static_cast<Filter*>(self);
    try {
      filter.input_.clear();
      filter.packed_.append_to(filter.input_);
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
    return check_archive(result, archive_, name_, opening_);
  }

  const char* name_;
  Bytes& packed_;
  const Opening& opening_;
  Archive archive_ = new_archive();
  std::string input_;
  std::exception_ptr failure_;  // it must not pass through C
  bool empty_ = false;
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
