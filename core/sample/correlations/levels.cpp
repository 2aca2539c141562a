#include "core/sample/correlations/levels.hpp"

#include <algorithm>
#include <cmath>

#include "core/sample/correlations/correlations.hpp"
#include "core/sample/correlations/kernels.hpp"

namespace eagl {
namespace {

// In increasing order. Nothing if there are too many.
std::optional<std::vector<double>> distinct_values(std::span<const double> values, int most) {
  std::vector<double> distinct;
  while (true) {
    values = values.subspan(find_other(values, distinct));
    if (values.empty()) {
      std::sort(distinct.begin(), distinct.end());
      return distinct;
    }
    if (std::ssize(distinct) == most) {
      return std::nullopt;
    }
    distinct.push_back(values.front());
  }
}

}  // namespace

bool can_be_ordinal(std::span<const double> values) {
  return distinct_values(values, kMostDeclaredLevels).has_value();
}

bool is_ordinal(std::span<const double> values) {
  const auto distinct = distinct_values(values, kMostLevels);
  return distinct && std::all_of(distinct->begin(), distinct->end(),
                                 [](double value) { return value - std::floor(value) == 0; });
}

std::optional<LevelSets> level_sets(std::span<const double> values, int most) {
  const auto distinct = distinct_values(values, most);
  if (!distinct) {
    return std::nullopt;
  }

  LevelSets sets{.levels = static_cast<int>(distinct->size()),
                 .words = (std::ssize(values) + 63) / 64};
  sets.bits.resize(sets.levels * sets.words);
  sets.counts.resize(sets.levels);
  Index observed = 0;
  for (int level = 0; level < sets.levels; ++level) {
    const Index count = mark_equal(values, (*distinct)[level], &sets.bits[level * sets.words]);
    sets.counts[level] = count;
    observed += count;
  }
  sets.complete = observed == std::ssize(values);
  return sets;
}

template <class Table>
Table contingency_table(const LevelSets& x, const LevelSets& y) {
  Table table(x.levels, y.levels);
  if (table.size() == 0) {
    return table;
  }

  // Where one variable is complete, the other's counts are a margin, which gives the last cells.
  const int rows = x.levels - x.complete;
  const int columns = y.levels - y.complete;
  count_intersections(x.bits.data(), rows, y.bits.data(), columns, x.words, table.data(), x.levels);
  for (int a = 0; y.complete && a < rows; ++a) {
    table(a, columns) = x.counts[a] - table.row(a).head(columns).sum();
  }
  for (int b = 0; x.complete && b < y.levels; ++b) {
    table(rows, b) = y.counts[b] - table.col(b).head(rows).sum();
  }
  return table;
}

template ContingencyTable contingency_table(const LevelSets&, const LevelSets&);
template Matrix contingency_table(const LevelSets&, const LevelSets&);

}  // namespace eagl
