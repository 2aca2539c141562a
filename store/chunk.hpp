#pragma once

#include <string>

#include "store/schema.hpp"

namespace eagl::store {

// Which of HDF5's filters a column has, before the Fletcher-32 checksum that all have.
// Deflating computed doubles saves a tenth of their size at many times the cost of the rest.
inline bool is_shuffled(const Schema::Field& field) {
  return field.kind == Schema::kInteger;
}
inline bool is_deflated(const Schema::Field& field) {
  return field.kind != Schema::kDouble;
}
constexpr int kDeflateLevel = 1;

// A chunk as those filters leave it. HDF5 would apply them on one thread, and this is safe on any.
std::string filtered(std::string chunk, const Schema::Field& field);

}  // namespace eagl::store
