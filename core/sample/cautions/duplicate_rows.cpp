#include <algorithm>
#include <bit>
#include <cmath>

#include "core/linalg/stop.hpp"
#include "core/sample/cautions/checks.hpp"

namespace eagl::cautions {
namespace {

constexpr double kLeastCopied = 0.005;  // share of the rows; fewer change nothing

using Hashes = std::vector<std::uint64_t>;

// A row's hash is the sum of these, so a column can be taken out of it.
std::uint64_t cell_hash(double value, Index column) {
  // Adding 0 makes -0 and 0 one value.
  std::uint64_t bits = std::isnan(value) ? 1 : std::bit_cast<std::uint64_t>(value + 0.0);
  bits = (bits ^ (bits >> 32) ^ (column * 0xbf58476d1ce4e5b9U)) * 0x9e3779b97f4a7c15U;
  return bits ^ (bits >> 29);
}

// For each hash, the place of the first that equals it.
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

Index count_repeats(const Hashes& hashes) {
  const Indices first = first_equal(hashes);
  Index repeats = 0;
  for (Index i = 0; i < std::ssize(first); ++i) {
    repeats += first[i] != i ? 1 : 0;
  }
  return repeats;
}

// The same answer to every item, or no change in any price, recurs without being copied.
bool is_flat(const Matrix& values, Index row) {
  double seen = NAN;
  for (const double value : values.row(row)) {
    if (value < seen || value > seen) {
      return false;
    }
    seen = std::isnan(value) ? seen : value;
  }
  return true;
}

// Rows that match by chance come with many more that differ in a single column: if two values of
// column j agree with chance c, then (1 - c) / c times as many differ in j alone. Copies do not.
bool could_be_chance(const CautionInput& input, const Indices& columns, const Hashes& hashes,
                     const Indices& distinct, const Indices& times) {
  const Index count = std::ssize(distinct);
  const Indices sample = thinned(distinct, 64);
  const double pairs = sample.size() * (sample.size() - 1.0) / 2;
  Index near_misses = 0;
  double odds = 0;
  double if_independent = 0.5 * hashes.size() * hashes.size();
  Hashes without(count);
  std::vector<bool> nearly_matched(count);
  for (const Index j : columns) {
    throw_if_stopped(input.stop);
    for (Index k = 0; k < count; ++k) {
      without[k] = hashes[distinct[k]] - cell_hash(input.given(distinct[k], j), j);
    }
    const Indices first = first_equal(without);
    for (Index k = 0; k < count; ++k) {
      if (first[k] != k) {
        ++near_misses;
        nearly_matched[k] = nearly_matched[first[k]] = true;
      }
    }
    if (2 * near_misses >= count) {
      return true;
    }

    Hashes cells(sample.size());
    double agreeing = 0.1;
    for (std::size_t k = 0; k < sample.size(); ++k) {
      cells[k] = cell_hash(input.given(sample[k], j), j);
      agreeing += std::count(cells.begin(), cells.begin() + k, cells[k]);
    }
    odds += std::max(pairs / agreeing - 1, 0.0);
    if_independent *= agreeing / pairs;
  }

  // The commonest answers recur very often, so no row counts more than three times.
  Index repeats = 0;
  Index among_similar = 0;
  for (Index k = 0; k < count; ++k) {
    (nearly_matched[k] ? among_similar : repeats) += std::min<Index>(times[distinct[k]], 3);
  }
  if (repeats <= among_similar) {
    return true;
  }
  if (near_misses == 0 && if_independent < 1e-10) {
    return false;
  }

  // Correlated columns agree more often once the others do, hence the 4. The tail is Poisson's.
  const double expected = 4 * std::max((near_misses + 1) / odds, if_independent);
  return repeats <= expected ||
         repeats * (1 + std::log(expected / repeats)) - expected > std::log(2 * kFalseAlarms);
}

}  // namespace

RowFinding check_duplicate_rows(const CautionInput& input, const Indices& columns) {
  const Matrix& values = input.given;
  const Index n = values.rows();
  RowFinding none{.rows = std::vector<bool>(n)};

  // A few columns usually tell all rows apart.
  constexpr Index kFirstColumns = 6;
  Hashes hashes(n);
  for (Index hashed = 0; const Index j : columns) {
    throw_if_stopped(input.stop);
    if (hashed++ == kFirstColumns && count_repeats(hashes) < kLeastCopied * n) {
      return none;
    }
    for (Index i = 0; i < n; ++i) {
      hashes[i] += cell_hash(values(i, j), j);
    }
  }

  const Indices first = first_equal(hashes);
  Indices distinct;
  Indices copies;
  Indices times(n);
  for (Index i = 0; i < n; ++i) {
    if (first[i] == i) {
      distinct.push_back(i);
    } else if (!is_flat(values, i)) {
      copies.push_back(i);
      ++times[first[i]];
    }
  }
  if (copies.size() < kLeastCopied * n ||
      could_be_chance(input, columns, hashes, distinct, times)) {
    return none;
  }

  constexpr std::size_t kShown = 3;
  RowFinding found = std::move(none);
  Message examples;
  for (std::size_t k = 0; k < copies.size(); ++k) {
    found.rows[copies[k]] = true;
    if (k < kShown) {
      examples += compose(k == 0 ? "row " : ", row ", row_number(input, copies[k]), " repeats row ",
                          row_number(input, first[copies[k]]));
    }
  }
  found.message = compose(
      copies.size(), " of the ", n, " rows ", copies.size() == 1 ? "is a copy" : "are copies",
      " of another (", examples, copies.size() > kShown ? ", and so on" : "",
      "). Copies count as new evidence, which lets in false edges: remove them from the data.");
  return found;
}

}  // namespace eagl::cautions
