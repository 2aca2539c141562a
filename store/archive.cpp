#include "store/archive.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>

#include "store/hdf5.hpp"
#include "store/reader.hpp"

namespace eagl::store {
namespace {

using hdf5::check;
using hdf5::Handle;

void write_bytes(hid_t file, const char* name, std::span<const std::string> pieces) {
  std::int64_t total = 0;
  for (const std::string& piece : pieces) {
    total += std::ssize(piece);
  }
  Handle dataset(H5Dcreate2(file, name, H5T_STD_U8LE, hdf5::vector_space(total), H5P_DEFAULT,
                            H5P_DEFAULT, H5P_DEFAULT));

  std::int64_t offset = 0;
  for (const std::string& piece : pieces) {
    check(H5Dwrite(dataset, H5T_NATIVE_UINT8, hdf5::vector_space(std::ssize(piece)),
                   hdf5::slice(dataset, offset, std::ssize(piece)), H5P_DEFAULT, piece.data()));
    offset += std::ssize(piece);
  }
  dataset.close();
}

Tables read_tables(hid_t dataset, std::int64_t offset, std::int64_t size) {
  std::string bytes(size, '\0');
  check(H5Dread(dataset, H5T_NATIVE_UINT8, hdf5::vector_space(size),
                hdf5::slice(dataset, offset, size), H5P_DEFAULT, bytes.data()));
  return decode(bytes);
}

}  // namespace

void write_archive(Draft& draft, const Tables& header, std::span<const std::string> records) {
  try {
    Handle file = hdf5::create_file(draft.path());
    hdf5::write_attribute(file, "format_version", kFormatVersion);
    const std::string encoded = encode(header);
    write_bytes(file, "header", {&encoded, 1});
    write_bytes(file, "records", records);
    file.close();
  } catch (const hdf5::Error& error) {
    draft.fail(error.what());
  }
  draft.publish();
}

struct Archive::State {
  Path path;
  Handle file;
  Handle records;

  // A file is damaged only if the system would have let us read it.
  template <typename Read>
  auto guarded(const Read& read) const {
    try {
      return read();
    } catch (const hdf5::Error& error) {
      const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
      if (descriptor >= 0) {
        close(descriptor);
        throw Damaged(error.what());
      }
      const int reason = errno;
      const std::string message =
          fmt::format("cannot read {}: {}", path.string(), std::generic_category().message(reason));
      if (reason == ENOENT || reason == ESTALE) {
        throw Vanished(message);
      }
      throw std::runtime_error(message);
    }
  }
};

Archive::Archive(const Path& file) : state_(std::make_unique<State>()) {
  state_->path = file;
  state_->guarded([&] {
    state_->file = Handle(H5Fopen(file.c_str(), H5F_ACC_RDONLY, hdf5::file_access()));

    const Handle attribute(H5Aopen(state_->file, "format_version", H5P_DEFAULT));
    if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) {
      throw Damaged("format_version is not one number");
    }
    std::int64_t version = 0;
    check(H5Aread(attribute, H5T_NATIVE_INT64, &version));
    require_known_format(file.string(), std::to_string(version));

    state_->records = Handle(H5Dopen2(state_->file, "records", H5P_DEFAULT));
  });
}

Archive::~Archive() = default;

Tables Archive::header() const {
  return state_->guarded([&] {
    const Handle dataset(H5Dopen2(state_->file, "header", H5P_DEFAULT));
    return read_tables(dataset, 0, hdf5::extent(dataset));
  });
}

Tables Archive::record(std::int64_t offset, std::int64_t size) const {
  return state_->guarded([&] { return read_tables(state_->records, offset, size); });
}

Table to_table(const Properties& properties) {
  Strings names;
  Strings values;
  for (const auto& [name, value] : properties) {
    names.push_back(name);
    values.push_back(value);
  }
  return {{"name", names}, {"value", values}};
}

Properties to_properties(const Table& table) {
  const auto& names = values_of<Strings>(table, "name");
  const auto& values = values_of<Strings>(table, "value");
  Properties properties;
  for (std::size_t row = 0; row < names.size(); ++row) {
    properties[names[row]] = values.at(row);
  }
  return properties;
}

}  // namespace eagl::store
