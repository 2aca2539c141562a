#pragma once

#include <cstdint>
#include <vector>

namespace eagl {

struct Entry {
  std::int32_t row = 0;
  std::int32_t column = 0;
  double value = 0;

  bool operator==(const Entry&) const = default;
};

// The non-zeros of a symmetric matrix with row <= column, from 0, ordered by column and then row.
struct SparseSymmetric {
  int size = 0;
  std::vector<Entry> entries;

  bool operator==(const SparseSymmetric&) const = default;
};

}  // namespace eagl
