#pragma once

#ifdef EAGL_HAS_LIBARCHIVE

#include <archive.h>
#include <archive_entry.h>

#include <cerrno>
#include <memory>
#include <new>

#include "io/formats/opening.hpp"

// The thin layer over libarchive's C API.
namespace eagl::io {

using Archive = std::unique_ptr<archive, int (*)(archive*)>;

inline Archive new_archive() {
  Archive reader(archive_read_new(), archive_read_free);
  if (!reader) {
    throw std::bad_alloc();
  }
  return reader;
}

// A wrong checksum is only a warning to libarchive, so warnings throw too.
inline la_ssize_t check_archive(la_ssize_t result, const Archive& reader, std::string_view format,
                                const Opening& opening) {
  if (result < 0) {
    const char* detail = archive_error_string(reader.get());
    if (archive_errno(reader.get()) == ENOMEM) {
      opening.refuse("unpacking it needs more than the memory available");
    }
    opening.refuse_broken(format, "cut short or damaged", detail == nullptr ? "" : trim(detail));
  }
  return result;
}

}  // namespace eagl::io

#endif
