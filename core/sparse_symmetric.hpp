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

SparseSymmetric sparse_identity(int size);

// The number of non-zeros above the diagonal.
std::int64_t edge_count(const SparseSymmetric& matrix);

std::vector<double> diagonal(const SparseSymmetric& matrix);

// -ω_ij / √(ω_ii ω_jj) for each non-zero above the diagonal.
std::vector<Entry> partial_correlations(const SparseSymmetric& precision);

}  // namespace eagl
