#include "io/formats/hdf5_node.hpp"

#ifdef EAGL_HAS_HDF5

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <functional>
#include <stdexcept>

#include "core/notes/wording.hpp"

namespace eagl::io {
namespace {

template <typename Result>
Result checked(Result result) {
  if (result >= 0) {
    return result;
  }
  std::string reason = "HDF5 gave no reason";
  const auto innermost = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) {
      *static_cast<std::string*>(text) = error->desc;
    }
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, innermost, &reason);
  throw std::runtime_error(reason);
}

bool is_numeric(hid_t type) {
  const H5T_class_t kind = H5Tget_class(type);
  return kind == H5T_INTEGER || kind == H5T_FLOAT ||
         (kind == H5T_ENUM && H5Tget_nmembers(type) == 2);
}

// `read` fills a buffer with `count` elements of the type that it is given.
std::vector<std::string> read_as_text(hid_t type, std::size_t count,
                                      const std::function<herr_t(hid_t, void*)>& read) {
  std::vector<std::string> cells;
  if (is_numeric(type)) {
    std::vector<double> numbers(count);
    checked(read(H5T_NATIVE_DOUBLE, numbers.data()));
    for (const double number : numbers) {
      cells.push_back(std::isnan(number) ? "" : number_text(number));
    }
  } else if (H5Tget_class(type) != H5T_STRING) {
    throw std::runtime_error("names or labels are neither text nor numbers");
  } else if (H5Tis_variable_str(type) > 0) {
    std::vector<char*> texts(count);
    checked(read(type, static_cast<void*>(texts.data())));
    for (char* text : texts) {
      cells.emplace_back(text == nullptr ? "" : text);
      H5free_memory(text);
    }
  } else {
    const std::size_t width = H5Tget_size(type);
    std::string padded(count * width, 0);
    checked(read(type, padded.data()));
    for (std::size_t k = 0; k < count; ++k) {
      cells.emplace_back(&padded[k * width], strnlen(&padded[k * width], width));
    }
  }
  return cells;
}

}  // namespace

Node::Node(hid_t id) : id_(checked(id)) {}

Node::~Node() {
  if (id_ >= 0) {
    H5Idec_ref(id_);
  }
}

Node Node::open_file(const std::string& path) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const Node access(H5Pcreate(H5P_FILE_ACCESS));
  // Locking fails on many network file systems.
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
  checked(H5Pset_file_locking(access, false, true));
#endif
  // Enough to keep a large chunk while its parts are read.
  checked(H5Pset_cache(access, 0, 10007, 64 << 20, 1));
  return Node(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
}

// It fails if a group on the way is absent.
bool Node::has(const std::string& path) const {
  return H5Lexists(id_, path.c_str(), H5P_DEFAULT) > 0;
}

Node Node::at(const std::string& path) const {
  return Node(H5Oopen(id_, path.c_str(), H5P_DEFAULT));
}

std::vector<std::string> Node::descendants() const {
  std::vector<std::string> paths;
  const auto add = [](hid_t, const char* path, const H5L_info_t* link, void* list) -> herr_t {
    if (link->type == H5L_TYPE_HARD) {
      static_cast<std::vector<std::string>*>(list)->emplace_back(path);
    }
    return 0;
  };
  checked(H5Lvisit(id_, H5_INDEX_NAME, H5_ITER_INC, add, &paths));
  return paths;
}

bool Node::has_attribute(const std::string& name) const {
  return checked(H5Aexists(id_, name.c_str())) > 0;
}

std::string Node::text_attribute(const std::string& name) const {
  if (!has_attribute(name)) {
    return "";
  }
  const Node attribute(H5Aopen(id_, name.c_str(), H5P_DEFAULT));
  const Node type(H5Aget_type(attribute));
  if (H5Tget_class(type) != H5T_STRING ||
      H5Sget_simple_extent_npoints(Node(H5Aget_space(attribute))) != 1) {
    return "";
  }
  return read_as_text(type, 1, [&](hid_t as, void* out) { return H5Aread(attribute, as, out); })[0];
}

std::vector<double> Node::number_attribute(const std::string& name) const {
  if (!has_attribute(name)) {
    return {};
  }
  const Node attribute(H5Aopen(id_, name.c_str(), H5P_DEFAULT));
  const hssize_t count = H5Sget_simple_extent_npoints(Node(H5Aget_space(attribute)));
  if (count < 1 || count > 100 || !is_numeric(Node(H5Aget_type(attribute)))) {
    return {};
  }
  std::vector<double> numbers(count);
  checked(H5Aread(attribute, H5T_NATIVE_DOUBLE, numbers.data()));
  return numbers;
}

std::vector<std::int64_t> Node::shape() const {
  std::array<hsize_t, H5S_MAX_RANK> sizes{};
  const int rank =
      checked(H5Sget_simple_extent_dims(Node(H5Dget_space(id_)), sizes.data(), nullptr));
  return {sizes.begin(), sizes.begin() + rank};
}

bool Node::holds_numbers() const {
  return is_numeric(Node(H5Dget_type(id_)));
}

bool Node::is_single() const {
  const Node type(H5Dget_type(id_));
  return H5Tget_class(type) == H5T_FLOAT && H5Tget_size(type) == 4;
}

bool Node::has_field(const std::string& name) const {
  const Node type(H5Dget_type(id_));
  return H5Tget_class(type) == H5T_COMPOUND &&
         (name.empty() || H5Tget_member_index(type, name.c_str()) >= 0);
}

double Node::stored_bytes() const {
  return static_cast<double>(H5Dget_storage_size(id_));
}

double Node::full_bytes() const {
  auto bytes = static_cast<double>(H5Tget_size(Node(H5Dget_type(id_))));
  for (const std::int64_t size : shape()) {
    bytes *= static_cast<double>(static_cast<hsize_t>(size));
  }
  return bytes;
}

std::int64_t Node::chunk_rows() const {
  const Node creation(H5Dget_create_plist(id_));
  hsize_t rows = 1;
  if (H5Pget_layout(creation) == H5D_CHUNKED) {
    checked(H5Pget_chunk(creation, 1, &rows));
  }
  return std::clamp<hsize_t>(rows, 1, INT32_MAX);
}

std::string Node::missing_filter() const {
  const Node creation(H5Dget_create_plist(id_));
  for (int k = 0; k < H5Pget_nfilters(creation); ++k) {
    std::array<char, 40> name{};
    const H5Z_filter_t filter = checked(H5Pget_filter2(creation, k, nullptr, nullptr, nullptr,
                                                       name.size() - 1, name.data(), nullptr));
    if (H5Zfilter_avail(filter) <= 0) {
      return name[0] == 0 ? std::to_string(filter) : name.data();
    }
  }
  return "";
}

void Node::read(std::int64_t first, std::int64_t count, double* out) const {
  const std::vector<std::int64_t> sizes = shape();
  const std::array<hsize_t, 2> start = {static_cast<hsize_t>(first), 0};
  const std::array<hsize_t, 2> part = {static_cast<hsize_t>(count),
                                       static_cast<hsize_t>(sizes.back())};
  const Node space(H5Dget_space(id_));
  checked(H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, part.data(), nullptr));
  const Node memory(H5Screate_simple(static_cast<int>(sizes.size()), part.data(), nullptr));
  checked(H5Dread(id_, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, out));
}

std::vector<std::string> Node::cells(const std::string& field) const {
  const Node type(H5Dget_type(id_));
  const std::size_t count = checked(H5Sget_simple_extent_npoints(Node(H5Dget_space(id_))));
  const auto read_all = [&](hid_t as, void* out) {
    return H5Dread(id_, as, H5S_ALL, H5S_ALL, H5P_DEFAULT, out);
  };
  if (field.empty()) {
    return read_as_text(type, count, read_all);
  }

  const Node member(H5Tget_member_type(type, checked(H5Tget_member_index(type, field.c_str()))));
  return read_as_text(member, count, [&](hid_t as, void* out) {
    const Node record(H5Tcreate(H5T_COMPOUND, H5Tget_size(as)));
    checked(H5Tinsert(record, field.c_str(), 0, as));
    return read_all(record, out);
  });
}

}  // namespace eagl::io

#endif
