#pragma once

// The library's types to and from Python's.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <memory>
#include <vector>

#include "bindings/cpp/interface.hpp"

namespace eagl::python {

// Contiguous by rows or by columns.
using Numbers =
    nanobind::ndarray<const double, nanobind::ndim<2>, nanobind::any_contig, nanobind::device::cpu>;

template <class Value>
using Sequence =
    nanobind::ndarray<const Value, nanobind::ndim<1>, nanobind::c_contig, nanobind::device::cpu>;

template <class Value>
std::vector<Value> to_vector(const Sequence<Value>& values) {
  return {values.data(), values.data() + values.size()};
}

// A NumPy array that takes the values over.
template <class Value>
nanobind::object to_array(std::vector<Value> values) {
  values.reserve(1);  // an empty array still needs an address
  auto held = std::make_unique<std::vector<Value>>(std::move(values));
  const nanobind::capsule owner(
      held.get(), [](void* vector) noexcept { delete static_cast<std::vector<Value>*>(vector); });
  std::vector<Value>* owned = held.release();
  return nanobind::ndarray<nanobind::numpy, Value>(owned->data(), {owned->size()}, owner).cast();
}

// These two refer to the numbers, and do not copy them.
Rows to_rows(const Numbers& values, std::vector<std::string> names);
Covariance to_covariance(const Numbers& values, std::int64_t n, std::vector<std::string> names);

// The table is a tuple of its columns, their names, whether to guess labels, `input` and `n`. The
// columns are a matrix, or a list of the Column of _columns.py. Their numbers are not copied.
Dataset to_dataset(const nanobind::tuple& table);

// Values are bool, int, float, str, a list of str, or an array of doubles.
Arguments to_arguments(const nanobind::dict& options);

// A table is a dict of arrays and lists of str.
Table to_table(const nanobind::dict& columns);
nanobind::dict from_table(Table&& table);

// The arrays of rows, columns and values.
nanobind::tuple from_sparse(const SparseSymmetric& matrix);

// Each as its level, code and text.
nanobind::list from_notes(const std::vector<Note>& notes);

}  // namespace eagl::python
