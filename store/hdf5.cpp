#include "store/hdf5.hpp"

#include <cstdlib>
#include <string>

#include "store/directory.hpp"

namespace eagl::store::hdf5 {
namespace {

Handle create_attribute(hid_t object, const std::string& name, hid_t type) {
  const Handle scalar(H5Screate(H5S_SCALAR));
  return Handle(H5Acreate2(object, name.c_str(), type, scalar, H5P_DEFAULT, H5P_DEFAULT));
}

}  // namespace

void throw_last_error() {
  std::string reason;
  const auto innermost = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) {
      *static_cast<std::string*>(text) = error->desc;
    }
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, innermost, &reason);

  // A failed system call is described at length, with the system's own words in quotes.
  const std::string marker = "error message = '";
  if (const auto found = reason.find(marker); found != std::string::npos) {
    reason.erase(0, found + marker.size());
    reason = reason.substr(0, reason.find('\''));
  }
  throw Error(reason.empty() ? "HDF5 gave no reason" : reason);
}

Handle file_access() {
  [[maybe_unused]] static const bool set_up = [] {
    // The library's exit handler crashes on a file whose closing failed, as on a full disk.
    H5dont_atexit();
#if !H5_VERSION_GE(1, 12, 1) && !(H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
#endif
    return true;
  }();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);

  Handle access(H5Pcreate(H5P_FILE_ACCESS));
  // Files are never changed in place, and locking fails on many network file systems.
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
  check(H5Pset_file_locking(access, false, true));
#endif
  // The format of HDF5 1.8 is the oldest with checksums on its metadata.
  check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  return access;
}

Handle create_file(const std::string& path) {
  return Handle(H5Fcreate(path.c_str(), H5F_ACC_EXCL, H5P_DEFAULT, file_access()));
}

// HDF5 wants a name that no file on disk has, and takes two images of one name for the same file.
Handle open_image(std::string& image) {
  const Handle access = file_access();
  check(H5Pset_fapl_core(access, image.size(), false));
  check(H5Pset_file_image(access, image.data(), image.size()));
  return Handle(H5Fopen(("/dev/null/" + random_token()).c_str(), H5F_ACC_RDONLY, access));
}

void write_attribute(hid_t object, const std::string& name, std::int64_t value) {
  const hid_t type = std::in_range<std::int32_t>(value) ? H5T_STD_I32LE : H5T_STD_I64LE;
  check(H5Awrite(create_attribute(object, name, type), H5T_NATIVE_INT64, &value));
}

void write_attribute(hid_t object, const std::string& name, const std::string& value) {
  const Handle type = string_type(H5T_VARIABLE);
  const char* text = value.c_str();
  check(H5Awrite(create_attribute(object, name, type), type, static_cast<const void*>(&text)));
}

Handle string_type(std::size_t width) {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, width));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  if (width != H5T_VARIABLE) {
    check(H5Tset_strpad(type, H5T_STR_NULLPAD));
  }
  return type;
}

Handle vector_space(std::int64_t length) {
  const hsize_t size = length;
  return Handle(H5Screate_simple(1, &size, nullptr));
}

std::int64_t extent(hid_t dataset) {
  const Handle space(H5Dget_space(dataset));
  if (check(H5Sget_simple_extent_ndims(space)) != 1) {
    throw Error("a column is not one-dimensional");
  }
  return check(H5Sget_simple_extent_npoints(space));
}

Handle slice(hid_t dataset, std::int64_t start, std::int64_t count) {
  Handle space(H5Dget_space(dataset));
  const hsize_t offset = start;
  const hsize_t size = count;
  check(H5Sselect_hyperslab(space, H5S_SELECT_SET, &offset, nullptr, &size, nullptr));
  return space;
}

}  // namespace eagl::store::hdf5
