#include "core/sample/correlations/ranks.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace eagl {

Ranks rank_values(std::span<const double> values) {
  std::vector<std::pair<double, int>> sorted;
  sorted.reserve(values.size());
  for (int row = 0; row < std::ssize(values); ++row) {
    if (!std::isnan(values[row])) {
      sorted.emplace_back(values[row], row);
    }
  }
  std::sort(sorted.begin(), sorted.end(),
            [](const auto& a, const auto& b) { return a.first < b.first; });

  Ranks ranks;
  ranks.order.reserve(sorted.size());
  ranks.level.assign(values.size(), -1);
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    if (i == 0 || sorted[i].first != sorted[i - 1].first) {
      ranks.counts.push_back(0);
      ++ranks.levels;
    }
    ++ranks.counts.back();
    ranks.order.push_back(sorted[i].second);
    ranks.level[sorted[i].second] = ranks.levels - 1;
  }
  ranks.counts.push_back(static_cast<int>(values.size() - sorted.size()));
  std::replace(ranks.level.begin(), ranks.level.end(), -1, ranks.levels);
  return ranks;
}

std::vector<int> rows_with_gaps(std::span<const double> values) {
  std::vector<int> missing;
  for (int row = 0; row < std::ssize(values); ++row) {
    if (std::isnan(values[row])) {
      missing.push_back(row);
    }
  }
  return missing;
}

CentredRanks centred_ranks(const Ranks& x, const std::vector<int>& left_out) {
  CentredRanks ranks{.of_level = x.counts};
  int count = static_cast<int>(x.order.size());
  for (const int row : left_out) {
    --ranks.of_level[x.level[row]];
    count -= x.level[row] != x.levels;
  }

  int below = 0;
  double squares = 0;
  for (int level = 0; level < x.levels; ++level) {
    const int tied = ranks.of_level[level];
    const int rank = below - (count - below - tied);
    ranks.of_level[level] = rank;
    squares += static_cast<double>(rank) * rank * tied;
    below += tied;
  }
  ranks.of_level[x.levels] = 0;
  ranks.sum_of_squares = squares;
  return ranks;
}

}  // namespace eagl
