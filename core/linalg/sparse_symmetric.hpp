#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "eagl/sparse.hpp"

namespace eagl {

// Entries rise in this.
inline constexpr auto column_then_row = [](const Entry& at) {
  return std::pair(at.column, at.row);
};

SparseSymmetric sparse_identity(int size);

// The number of non-zeros above the diagonal.
std::int64_t edge_count(const SparseSymmetric& matrix);

// The diagonal, and the entries at which `graph`, which is in the same order, is not zero.
SparseSymmetric restricted(const SparseSymmetric& matrix, const std::vector<Entry>& graph);

std::vector<double> diagonal(const SparseSymmetric& matrix);

// -ω_ij / √(ω_ii ω_jj) for each non-zero above the diagonal.
std::vector<Entry> partial_correlations(const SparseSymmetric& precision);

}  // namespace eagl
