#include "core/sample/cautions/row_hashes.hpp"

#include <bit>
#include <cmath>

namespace eagl::cautions {

std::uint64_t cell_hash(double value, Index column) {
  // Adding 0 makes -0 and 0 one value.
  std::uint64_t bits = std::isnan(value) ? 1 : std::bit_cast<std::uint64_t>(value + 0.0);
  bits = (bits ^ (bits >> 32) ^ (column * 0xbf58476d1ce4e5b9U)) * 0x9e3779b97f4a7c15U;
  return bits ^ (bits >> 29);
}

void add_to_hashes(const Matrix& values, Index column, Hashes& hashes) {
  for (Index i = 0; i < values.rows(); ++i) {
    hashes[i] += cell_hash(values(i, column), column);
  }
}

Indices first_equal(const Hashes& hashes) {
  const std::size_t size = std::bit_ceil(4 * hashes.size());
  std::vector<int> slots(size, -1);
  Indices first(hashes.size());
  for (int i = 0; i < std::ssize(hashes); ++i) {
    std::size_t slot = (hashes[i] >> 20) & (size - 1);
    while (slots[slot] >= 0 && hashes[slots[slot]] != hashes[i]) {
      slot = (slot + 1) & (size - 1);
    }
    slots[slot] = slots[slot] < 0 ? i : slots[slot];
    first[i] = slots[slot];
  }
  return first;
}

}  // namespace eagl::cautions
