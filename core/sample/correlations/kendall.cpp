// τ-b = (concordant - discordant) / √(pairs not tied in x × pairs not tied in y). The three ways of
// counting these here give the same whole numbers.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <optional>
#include <vector>

#include "core/sample/correlations/correlations.hpp"
#include "core/sample/correlations/kernels.hpp"
#include "core/sample/correlations/levels.hpp"
#include "core/sample/correlations/pairs.hpp"
#include "core/sample/correlations/ranks.hpp"

namespace eagl {
namespace {

// Up to here, comparing all pairs of rows 64 to a word is faster than n log n steps.
constexpr Index kMostRowsForSigns = 400;

struct PairCounts {
  double concordance = 0;
  double untied_x = 0;
  double untied_y = 0;
};

PairCounts count_from_levels(const LevelSets& x, const LevelSets& y) {
  const ContingencyTable table = contingency_table(x, y);
  std::array<double, kMostLevels> earlier{};  // each row's sum over the columns so far
  double total = 0;
  PairCounts counts;
  for (int b = 0; b < y.levels; ++b) {
    double below = 0;
    double in_column = 0;
    for (int a = 0; a < x.levels; ++a) {
      counts.concordance += table(a, b) * (below - (total - below - earlier[a]));
      below += earlier[a];
      earlier[a] += table(a, b);
      in_column += table(a, b);
    }
    counts.untied_y += in_column * total;
    total += in_column;
  }
  for (const double in_row : earlier) {
    counts.untied_x += in_row * (total - in_row) / 2;
  }
  return counts;
}

// A variable on the pairs of rows j < i, whose levels are x_j < x_i, x_j > x_i and, if that ever
// happens, x_j = x_i. Each i starts a new word.
LevelSets sign_sets(const Ranks& x) {
  const Index n = std::ssize(x.level);
  const Index row_words = (n + 63) / 64;
  LevelSets signs{.levels = x.has_ties() ? 3 : 2, .complete = x.complete()};
  for (Index i = 0; i < n; ++i) {
    signs.words += (i + 63) / 64;
  }
  signs.counts.resize(signs.levels);
  signs.bits.resize(signs.levels * signs.words);

  // For each level, and last for NaN, the set of rows with a smaller value.
  std::vector<std::uint64_t> below((x.levels + 1) * row_words);
  for (const int row : x.order) {
    below[(x.level[row] + 1) * row_words + row / 64] |= std::uint64_t{1} << (row % 64);
  }
  for (Index w = row_words; w < std::ssize(below); ++w) {
    below[w] |= below[w - row_words];
  }

  for (Index i = 0, first = 0; i < n; first += (i + 63) / 64, ++i) {
    for (Index w = 0; x.level[i] < x.levels && 64 * w < i; ++w) {
      const std::uint64_t earlier = ~std::uint64_t{0} >> std::max<Index>(64 * (w + 1) - i, 0);
      const std::uint64_t smaller = below[x.level[i] * row_words + w];
      const std::uint64_t not_larger = below[(x.level[i] + 1) * row_words + w];
      const std::uint64_t observed = below[x.levels * row_words + w];
      const std::array sets = {smaller, observed ^ not_larger, not_larger ^ smaller};
      for (int level = 0; level < signs.levels; ++level) {
        signs.bits[level * signs.words + first + w] = sets[level] & earlier;
        signs.counts[level] += std::popcount(sets[level] & earlier);
      }
    }
  }
  return signs;
}

PairCounts count_from_signs(const LevelSets& x, const LevelSets& y) {
  const ContingencyTable table = contingency_table(x, y);
  return {.concordance = table(0, 0) + table(1, 1) - table(0, 1) - table(1, 0),
          .untied_x = table.topRows(2).sum(),
          .untied_y = table.leftCols(2).sum()};
}

// The pairs that are not tied in x, among the `shared` rows where y has a value too.
double untied_pairs(const Ranks& x, const Ranks& y, double shared) {
  if (!x.has_ties()) {
    return shared * (shared - 1) / 2;
  }

  std::vector<int> counts = x.counts;
  for (std::size_t row = 0; !y.complete() && row < x.level.size(); ++row) {
    if (y.level[row] == y.levels) {
      --counts[x.level[row]];
    }
  }

  std::int64_t below = 0;
  std::int64_t untied = 0;
  for (int level = 0; level < x.levels; ++level) {
    untied += below * counts[level];
    below += counts[level];
  }
  return untied;
}

PairCounts count_from_ranks(const Ranks& x, const Ranks& y) {
  std::vector<int> x_shared(x.order.size());
  std::vector<int> y_shared(x.order.size());
  std::size_t count = 0;
  for (const int row : x.order) {
    x_shared[count] = x.level[row];
    y_shared[count] = y.level[row];
    count += y.level[row] != y.levels;
  }
  return {.concordance = static_cast<double>(
              concordance({x_shared.data(), count}, {y_shared.data(), count}, y.levels)),
          .untied_x = untied_pairs(x, y, count),
          .untied_y = untied_pairs(y, x, count)};
}

double from_pair_counts(const PairCounts& counts) {
  if (counts.untied_x == 0 || counts.untied_y == 0) {
    return kNoEstimate;
  }
  const double tau = counts.concordance / std::sqrt(counts.untied_x * counts.untied_y);
  return std::sin(std::numbers::pi / 2 * tau);
}

}  // namespace

Matrix kendall_correlations(const Matrix& rows, const std::atomic<bool>* stop) {
  const Index n = rows.rows();
  const Index p = rows.cols();
  const auto items = map_columns(p, stop, [&](Index j) { return level_sets(column_of(rows, j)); });

  std::vector<LevelSets> signs;
  std::vector<Ranks> ranks;
  if (std::any_of(items.begin(), items.end(), [](const auto& item) { return !item; })) {
    if (n <= kMostRowsForSigns) {
      signs =
          map_columns(p, stop, [&](Index j) { return sign_sets(rank_values(column_of(rows, j))); });
    } else {
      ranks = map_columns(p, stop, [&](Index j) { return rank_values(column_of(rows, j)); });
    }
  }

  Matrix correlations(p, p);
  fill_pairs(correlations, stop, [&](Index i, Index j) {
    const std::optional<LevelSets>& x = items[i];
    const std::optional<LevelSets>& y = items[j];
    if (x && y) {
      return from_pair_counts(count_from_levels(*x, *y));
    }
    return from_pair_counts(signs.empty() ? count_from_ranks(ranks[i], ranks[j])
                                          : count_from_signs(signs[i], signs[j]));
  });
  return correlations;
}

}  // namespace eagl
