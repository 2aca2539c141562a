#include "core/sample/correlations/levels.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/sample/correlations/correlations.hpp"
#include "core/sample/correlations/kernels.hpp"

namespace eagl {
namespace {

// In increasing order, and followed by infinities. The fixed length keeps searches free of
// branches.
struct DistinctValues {
  int count = 0;
  std::array<double, kMostLevels> values;

  int count_below(double value) const {
    int below = 0;
    for (const double known : values) {
      below += known < value;
    }
    return below;
  }
};

std::optional<DistinctValues> distinct_values(std::span<const double> values) {
  DistinctValues distinct;
  distinct.values.fill(std::numeric_limits<double>::infinity());
  for (const double value : values) {
    const int place = distinct.count_below(value);
    if (std::isnan(value) || (place < distinct.count && distinct.values[place] == value)) {
      continue;
    }
    if (distinct.count == kMostLevels) {
      return std::nullopt;
    }
    for (int level = distinct.count++; level > place; --level) {
      distinct.values[level] = distinct.values[level - 1];
    }
    distinct.values[place] = value;
  }
  return distinct;
}

}  // namespace

bool is_ordinal(std::span<const double> values) {
  const auto distinct = distinct_values(values);
  return distinct &&
         std::all_of(distinct->values.begin(), distinct->values.begin() + distinct->count,
                     [](double value) { return value - std::floor(value) == 0; });
}

std::optional<LevelSets> level_sets(std::span<const double> values) {
  const auto distinct = distinct_values(values);
  if (!distinct) {
    return std::nullopt;
  }

  LevelSets sets{.levels = distinct->count, .words = (std::ssize(values) + 63) / 64};
  sets.bits.resize(sets.levels * sets.words);
  Index observed = 0;
  for (int level = 0; level < sets.levels; ++level) {
    const Index count = mark_equal(values, distinct->values[level], &sets.bits[level * sets.words]);
    sets.counts[level] = count;
    observed += count;
  }
  sets.complete = observed == std::ssize(values);
  return sets;
}

ContingencyTable contingency_table(const LevelSets& x, const LevelSets& y) {
  ContingencyTable table(x.levels, y.levels);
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

}  // namespace eagl
