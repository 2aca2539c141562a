#pragma once

#include <hdf5.h>

#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>

// The thin layer over HDF5's C API. Only files of this folder include it.
namespace eagl::store::hdf5 {

// A failed call, with the innermost reason on HDF5's error stack.
struct Error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

[[noreturn]] void throw_last_error();

template <typename Result>
Result check(Result result) {
  if (result < 0) {
    throw_last_error();
  }
  return result;
}

// Owns an identifier of any kind.
class Handle {
 public:
  Handle() = default;
  explicit Handle(hid_t id) : id_(check(id)) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle() {
    if (id_ >= 0) {
      H5Idec_ref(id_);
    }
  }

  // Unlike the destructor, reports a failure to write what was buffered.
  void close() { check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID))); }

  operator hid_t() const { return id_; }

 private:
  hid_t id_ = H5I_INVALID_HID;
};

// File access properties. Call it before anything else of HDF5's: it also sets the library up.
Handle file_access();

Handle create_file(const std::string& path);

// Opens a copy of a file's bytes, to read.
Handle open_image(std::string& image);

void write_attribute(hid_t object, const std::string& name, std::int64_t value);
void write_attribute(hid_t object, const std::string& name, const std::string& value);

// UTF-8, padded with zeros to `width` bytes, or of variable length for H5T_VARIABLE.
Handle string_type(std::size_t width);

Handle vector_space(std::int64_t length);

// The length of a one-dimensional dataset.
std::int64_t extent(hid_t dataset);

// The dataset's space, with `count` elements from `start` selected.
Handle slice(hid_t dataset, std::int64_t start, std::int64_t count);

}  // namespace eagl::store::hdf5
