#include "store/reader.hpp"

#include <fmt/format.h>

#include <cstring>

#include "store/hdf5.hpp"

namespace eagl::store {
namespace {

using hdf5::check;
using hdf5::extent;
using hdf5::Handle;

// Reads `count` values of the stored type, by read(memory type, buffer).
template <typename Read>
Column read_values(hid_t stored, std::int64_t count, const Read& read) {
  const H5T_class_t kind = H5Tget_class(stored);
  if (kind == H5T_INTEGER) {
    std::vector<std::int64_t> values(count);
    read(H5T_NATIVE_INT64, values.data());
    return values;
  }
  if (kind == H5T_FLOAT) {
    std::vector<double> values(count);
    read(H5T_NATIVE_DOUBLE, values.data());
    return values;
  }
  if (kind != H5T_STRING) {
    throw hdf5::Error("a value is neither a number nor a string");
  }

  std::vector<std::string> values(count);
  if (check(H5Tis_variable_str(stored)) > 0) {
    std::vector<char*> texts(count);
    read(stored, texts.data());
    for (std::int64_t row = 0; row < count; ++row) {
      values[row] = texts[row] == nullptr ? "" : texts[row];
      H5free_memory(texts[row]);
    }
    return values;
  }

  const std::size_t width = H5Tget_size(stored);
  std::vector<char> padded(width * count);
  read(stored, padded.data());
  for (std::int64_t row = 0; row < count; ++row) {
    const char* text = &padded[row * width];
    values[row].assign(text, strnlen(text, width));
  }
  return values;
}

// What HDF5 calls for each attribute or link.
template <typename Info>
herr_t collect_name(hid_t, const char* name, const Info*, void* list) {
  static_cast<std::vector<std::string>*>(list)->emplace_back(name);
  return 0;
}

std::map<std::string, std::string> read_attributes(hid_t file) {
  std::vector<std::string> names;
  check(H5Aiterate2(file, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect_name, &names));

  std::map<std::string, std::string> attributes;
  for (const std::string& name : names) {
    const Handle attribute(H5Aopen(file, name.c_str(), H5P_DEFAULT));
    const Handle type(H5Aget_type(attribute));
    if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) {
      continue;
    }
    const Column value = read_values(
        type, 1, [&](hid_t memory, void* buffer) { check(H5Aread(attribute, memory, buffer)); });
    attributes[name] = std::visit([](const auto& one) { return fmt::format("{}", one[0]); }, value);
  }
  return attributes;
}

}  // namespace

void require_known_format(const std::string& file, const std::string& version) {
  if (version != std::to_string(kFormatVersion)) {
    throw std::invalid_argument(
        fmt::format("{} has format version {}, but this eagl reads up to {}. Use a newer eagl",
                    file, version, kFormatVersion));
  }
}

std::string hdf5_version() {
  hdf5::file_access();
  unsigned major = 0;
  unsigned minor = 0;
  unsigned release = 0;
  check(H5get_libversion(&major, &minor, &release));
  return fmt::format("{}.{}.{}", major, minor, release);
}

struct Reader::State {
  std::string name;
  Handle file;
  std::map<std::string, std::string> attributes;
  std::map<std::string, Handle> datasets;  // kept open for their chunk caches

  hid_t dataset(const std::string& table, const std::string& column) {
    const std::string path = table + "/" + column;
    if (!datasets.contains(path)) {
      datasets.emplace(path, Handle(H5Dopen2(file, path.c_str(), H5P_DEFAULT)));
    }
    return datasets.at(path);
  }

  template <typename Read>
  auto guarded(const std::string& what, const Read& read) const {
    try {
      return read();
    } catch (const hdf5::Error& error) {
      throw std::invalid_argument(
          fmt::format("cannot read {} of {}: {}. The file is damaged or was not written by eagl; "
                      "`eagl merge DIR` rebuilds results.h5",
                      what, name, error.what()));
    }
  }
};

Reader::Reader(const std::filesystem::path& file) : state_(std::make_unique<State>()) {
  state_->name = file.string();
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file, ignored)) {
    throw std::invalid_argument(fmt::format(
        "there is no file {}. `eagl run` writes it on completion, and `eagl merge DIR` at any time",
        state_->name));
  }

  state_->guarded("the header", [&] {
    state_->file = Handle(H5Fopen(file.c_str(), H5F_ACC_RDONLY, hdf5::file_access()));
    state_->attributes = read_attributes(state_->file);
    if (!state_->attributes.contains("format_version")) {
      throw hdf5::Error("it has no format_version");
    }
  });

  require_known_format(state_->name, state_->attributes.at("format_version"));
}

Reader::~Reader() = default;

std::map<std::string, std::string> Reader::attributes() const {
  return state_->attributes;
}

bool Reader::has(const std::string& table) const {
  // H5Lexists fails, rather than answers, when a parent is missing.
  return state_->guarded(table, [&] {
    std::size_t end = 0;
    while (end != std::string::npos) {
      end = table.find('/', end + 1);
      if (check(H5Lexists(state_->file, table.substr(0, end).c_str(), H5P_DEFAULT)) == 0) {
        return false;
      }
    }
    return true;
  });
}

std::int64_t Reader::rows(const std::string& table) const {
  const std::vector<std::string> names = columns(table);
  return state_->guarded(
      table, [&] { return names.empty() ? 0 : extent(state_->dataset(table, names.front())); });
}

std::vector<std::string> Reader::columns(const std::string& table) const {
  std::vector<std::string> names;
  if (!has(table)) {
    return names;
  }

  state_->guarded(table, [&] {
    const Handle group(H5Gopen2(state_->file, table.c_str(), H5P_DEFAULT));
    unsigned order = 0;
    check(H5Pget_link_creation_order(Handle(H5Gget_create_plist(group)), &order));
    const H5_index_t index = order != 0 ? H5_INDEX_CRT_ORDER : H5_INDEX_NAME;
    check(H5Literate(group, index, H5_ITER_INC, nullptr, collect_name, &names));
  });
  return names;
}

Column Reader::column(const std::string& table, const std::string& name, std::int64_t start,
                      std::int64_t count) const {
  return state_->guarded(table + "/" + name, [&] {
    const hid_t dataset = state_->dataset(table, name);
    const std::int64_t total = extent(dataset);
    if (start < 0 || start > total || count > total - start) {
      throw hdf5::Error(fmt::format("it has {} rows, not {} after {}", total, count, start));
    }

    const std::int64_t wanted = count < 0 ? total - start : count;
    return read_values(Handle(H5Dget_type(dataset)), wanted, [&](hid_t memory, void* buffer) {
      if (wanted > 0) {
        check(H5Dread(dataset, memory, hdf5::vector_space(wanted),
                      hdf5::slice(dataset, start, wanted), H5P_DEFAULT, buffer));
      }
    });
  });
}

Table Reader::table(const std::string& table, std::int64_t start, std::int64_t count) const {
  Table result;
  for (const std::string& name : columns(table)) {
    result.emplace_back(name, column(table, name, start, count));
  }
  return result;
}

}  // namespace eagl::store
