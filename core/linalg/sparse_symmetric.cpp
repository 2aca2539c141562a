#include "core/linalg/sparse_symmetric.hpp"

#include <algorithm>
#include <cmath>

namespace eagl {

SparseSymmetric sparse_identity(int size) {
  SparseSymmetric identity{size, {}};
  for (int i = 0; i < size; ++i) {
    identity.entries.push_back({i, i, 1});
  }
  return identity;
}

std::int64_t edge_count(const SparseSymmetric& matrix) {
  return std::count_if(matrix.entries.begin(), matrix.entries.end(),
                       [](const Entry& entry) { return entry.row != entry.column; });
}

SparseSymmetric restricted(const SparseSymmetric& matrix, const std::vector<Entry>& graph) {
  SparseSymmetric kept{matrix.size, {}};
  auto next = graph.begin();
  for (const Entry& entry : matrix.entries) {
    const std::pair place = column_then_row(entry);
    while (next != graph.end() && column_then_row(*next) < place) {
      ++next;
    }
    if (entry.row == entry.column ||
        (next != graph.end() && column_then_row(*next) == place && next->value != 0)) {
      kept.entries.push_back(entry);
    }
  }
  return kept;
}

std::vector<double> diagonal(const SparseSymmetric& matrix) {
  std::vector<double> values(matrix.size);
  for (const Entry& entry : matrix.entries) {
    if (entry.row == entry.column) {
      values[entry.row] = entry.value;
    }
  }
  return values;
}

std::vector<Entry> partial_correlations(const SparseSymmetric& precision) {
  std::vector<double> roots = diagonal(precision);
  for (double& root : roots) {
    root = std::sqrt(root);
  }

  std::vector<Entry> edges;
  for (const auto& [row, column, value] : precision.entries) {
    if (row != column) {
      edges.push_back({row, column, -value / roots[row] / roots[column]});
    }
  }
  return edges;
}

}  // namespace eagl
