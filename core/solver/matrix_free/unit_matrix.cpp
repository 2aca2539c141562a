#include "core/solver/matrix_free/unit_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace eagl {

bool UnitMatrix::assign(int count, std::span<const Entry> entries) {
  size = count;
  scales.assign(size, 0);
  starts.assign(size + 2, 0);
  for (const auto& [row, column, value] : entries) {
    if (!std::isfinite(value)) {
      return false;
    }
    if (row == column) {
      scales[row] = value > 0 ? 1 / std::sqrt(value) : 0;
    } else if (value != 0) {
      ++starts[row + 2];
      ++starts[column + 2];
    }
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());

  rows.resize(starts.back());
  values.resize(starts.back());
  for (const auto& [row, column, value] : entries) {
    if (row != column && value != 0) {
      const std::size_t above = starts[column + 1]++;
      const std::size_t below = starts[row + 1]++;
      rows[above] = row;
      rows[below] = column;
      values[above] = values[below] = value * scales[row] * scales[column];
    }
  }
  return std::ranges::count(scales, 0.0) == 0;
}

}  // namespace eagl
