#include "core/linalg/pair_weights.hpp"

#include <algorithm>
#include <cmath>

namespace eagl {

double PairWeights::at(std::int64_t p, int i, int j) const {
  if (!is_list()) {
    return matrix[j * p + i];
  }
  const auto found = std::ranges::lower_bound(list.entries, std::pair(j, i), {}, column_then_row);
  return found != list.entries.end() && found->row == i && found->column == j ? found->value : 1;
}

bool PairWeights::forbids_any() const {
  const auto forbids = [](double weight) { return std::isinf(weight); };
  return std::ranges::any_of(matrix, forbids) ||
         std::ranges::any_of(list.entries, forbids, &Entry::value);
}

bool PairWeights::suits(std::int64_t p) const {
  if (!is_list()) {
    return std::ssize(matrix) == p * p;
  }
  return list.size == 0 ? !list.entries.empty() && list.entries.back().column < p : list.size == p;
}

PairWeights PairWeights::among(std::int64_t offered, std::span<const int> kept) const {
  PairWeights fewer;
  if (!is_list()) {
    for (const int j : kept) {
      for (const int i : kept) {
        fewer.matrix.push_back(matrix[j * offered + i]);
      }
    }
    return fewer;
  }

  fewer.list.size = static_cast<int>(kept.size());
  std::vector<int> places(offered, -1);
  for (int place = 0; place < fewer.list.size; ++place) {
    places[kept[place]] = place;
  }
  for (const auto& [row, column, value] : list.entries) {
    if (const auto [i, j] = std::minmax(places.at(row), places.at(column)); i >= 0) {
      fewer.list.entries.push_back({i, j, value});
    }
  }
  std::ranges::sort(fewer.list.entries, {}, column_then_row);
  return fewer;
}

std::vector<double> PairWeights::as_matrix(std::int64_t p) const {
  std::vector<double> all = is_list() ? std::vector<double>(p * p, 1) : matrix;
  for (const auto& [i, j, value] : list.entries) {
    all[i * p + j] = all[j * p + i] = value;
  }
  return all;
}

}  // namespace eagl
