#include "store/archive.hpp"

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

std::string read_bytes(hid_t dataset, std::int64_t offset, std::int64_t size) {
  std::string bytes(size, '\0');
  check(H5Dread(dataset, H5T_NATIVE_UINT8, hdf5::vector_space(size),
                hdf5::slice(dataset, offset, size), H5P_DEFAULT, bytes.data()));
  return bytes;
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
  bool in_memory = false;

  void open(Handle opened) {
    file = std::move(opened);
    const Handle attribute(H5Aopen(file, "format_version", H5P_DEFAULT));
    if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) {
      throw Damaged("format_version is not one number");
    }
    std::int64_t version = 0;
    check(H5Aread(attribute, H5T_NATIVE_INT64, &version));
    require_known_format(path.string(), std::to_string(version));
    records = Handle(H5Dopen2(file, "records", H5P_DEFAULT));
  }

  void open_in_memory() {
    const InputFile input(path);
    std::string image = input.bytes(0, input.size());
    if (image.empty()) {
      throw Damaged("it is empty");
    }
    in_memory = true;
    open(hdf5::open_image(image));
  }

  // HDF5 fails alike on wrong bytes and on bytes that the system did not deliver. A second try, on
  // a copy in memory, tells which it was.
  template <typename Read>
  auto guarded(const Read& read) {
    try {
      if (!in_memory) {
        try {
          return read();
        } catch (const hdf5::Error&) {
          open_in_memory();
        }
      }
      return read();
    } catch (const hdf5::Error& error) {
      throw Damaged(error.what());
    }
  }
};

Archive::Archive(const Path& file) : state_(std::make_unique<State>()) {
  state_->path = file;
  state_->guarded([&] {
    if (!state_->in_memory) {
      state_->open(Handle(H5Fopen(file.c_str(), H5F_ACC_RDONLY, hdf5::file_access())));
    }
  });
}

Archive::~Archive() = default;

Tables Archive::header() const {
  return decode(state_->guarded([&] {
    const Handle dataset(H5Dopen2(state_->file, "header", H5P_DEFAULT));
    return read_bytes(dataset, 0, hdf5::extent(dataset));
  }));
}

std::string Archive::record_bytes(std::int64_t offset, std::int64_t size) const {
  return state_->guarded([&] { return read_bytes(state_->records, offset, size); });
}

Tables Archive::record(std::int64_t offset, std::int64_t size) const {
  return decode(record_bytes(offset, size));
}

std::int64_t Archive::records_start() const {
  const haddr_t address = H5Dget_offset(state_->records);
  return address == HADDR_UNDEF ? -1 : static_cast<std::int64_t>(address);
}

Table to_table(const Properties& properties) {
  Table table = {{"name", Strings()}, {"value", Strings()}};
  for (const auto& [name, value] : properties) {
    append(table, "name", name);
    append(table, "value", value);
  }
  return table;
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
