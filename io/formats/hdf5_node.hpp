#pragma once

#ifdef EAGL_HAS_HDF5

#include <hdf5.h>

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

// The thin layer over HDF5's C API, for reading. A failed call throws std::runtime_error.
namespace eagl::io {

// A file, group or dataset, or any other identifier, which it owns.
class Node {
 public:
  explicit Node(hid_t id);
  Node(Node&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  ~Node();
  operator hid_t() const { return id_; }

  static Node open_file(const std::string& path);

  bool is_dataset() const { return H5Iget_type(id_) == H5I_DATASET; }
  bool has(const std::string& path) const;
  Node at(const std::string& path) const;

  // The paths of all that is below, without following soft or external links.
  std::vector<std::string> descendants() const;

  // An attribute's values. There are none if it is absent or of another type.
  bool has_attribute(const std::string& name) const;
  std::string text_attribute(const std::string& name) const;
  std::vector<double> number_attribute(const std::string& name) const;

  // Of a dataset:
  std::vector<std::int64_t> shape() const;
  bool holds_numbers() const;  // booleans included
  bool is_single() const;
  bool has_field(const std::string& name) const;
  double stored_bytes() const;
  double full_bytes() const;
  std::int64_t chunk_rows() const;
  std::string missing_filter() const;

  // `count` of its rows, or of its elements if it has one dimension, from `first` on.
  void read(std::int64_t first, std::int64_t count, double* out) const;

  // All its elements, or that field of them, as text; "" for NaN.
  std::vector<std::string> cells(const std::string& field = "") const;

 private:
  hid_t id_;
};

}  // namespace eagl::io

#endif
