// Rows that agree exactly in most of their cells, as the imputations of one person do.
//
// The distance between two rows is the number of columns in which they differ. Among independent
// rows, however coarse or correlated their columns, ever more pairs lie at each distance up to the
// typical one. Near copies make a heap at small distances, with a valley after it. That is sought
// from a few rows. Only if it is there are all rows compared, by hashing on random sets of columns,
// in which two near copies often agree entirely.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/linalg/random.hpp"
#include "core/linalg/stop.hpp"
#include "core/sample/cautions/checks.hpp"
#include "core/sample/cautions/row_hashes.hpp"

namespace eagl::cautions {
namespace {

constexpr Index kMostCompared = 64;  // columns

// If typical rows differ in fewer columns, a near copy cannot be told from a row that merely has
// the same few categories.
constexpr Index kLeastTypicalDistance = 6;

// A larger set of rows that agree is a common way to answer, such as to have no symptoms.
constexpr double kLargestCluster = 0.1;

// For each of the probing rows, how many other rows lie at each distance from it.
std::vector<Indices> count_distances(const CautionInput& input, const Indices& columns,
                                     Index probes) {
  const Index n = input.given.rows();
  std::vector<Indices> counts;
  std::vector<double> distances(n);
  for (const Index probe : thinned(first_indices(n), probes)) {
    throw_if_stopped(input.stop);
    std::ranges::fill(distances, 0);
    for (const Index j : columns) {
      const double* x = input.given.col(j).data();
      const double own = x[probe];
      for (Index i = 0; i < n; ++i) {
        distances[i] += x[i] == own ? 0.0 : 1.0;
      }
    }
    Indices& tally = counts.emplace_back(columns.size() + 1);
    for (Index i = 0; i < n; ++i) {
      tally[static_cast<Index>(distances[i])] += i == probe ? 0 : 1;
    }
  }
  return counts;
}

struct Distances {
  Index typical = 0;
  Index of_copies = -1;  // at most; negative if there are no near copies
};

Distances find_valley(const std::vector<Indices>& counts, Index n) {
  constexpr Index kHeapOverValley = 10;
  Indices pooled(counts.front().size());
  for (const Indices& tally : counts) {
    std::ranges::transform(pooled, tally, pooled.begin(), std::plus{});
  }
  const auto sum = [](const Indices& tally, Index from, Index to) {
    return std::reduce(tally.begin() + from, tally.begin() + to + 1);
  };
  Distances found;
  while (2 * sum(pooled, 0, found.typical) < (n - 1) * std::ssize(counts)) {
    ++found.typical;
  }
  if (found.typical < kLeastTypicalDistance) {
    return found;
  }

  const Index width = std::max<Index>(found.typical / 8, 1);
  double deepest = kHeapOverValley;
  for (Index cut = 0; cut <= found.typical / 2; ++cut) {
    const auto copied = std::ranges::count_if(counts, [&](const Indices& tally) {
      const Index near = sum(tally, 0, cut);
      return near > 0 && near < kLargestCluster * n;
    });
    const double depth = sum(pooled, 0, cut) / (sum(pooled, cut + 1, cut + width) + 0.5);
    if (2 * copied >= std::ssize(counts) && depth >= deepest) {
      deepest = depth;
      found.of_copies = cut;
    }
  }
  return found;
}

// For each row, the first of those that a chain of near copies joins it to.
Indices join_near_copies(const CautionInput& input, const Indices& columns, Distances distances) {
  constexpr int kRounds = 60;
  const Matrix& values = input.given;
  const Index count = std::ssize(columns);

  // So many columns that a row seldom agrees with any unrelated one in all of them.
  const double agreeing = std::max(1 - static_cast<double>(distances.typical) / count, 0.05);
  const Index hashed =
      std::min(static_cast<Index>(std::log(10.0 * values.rows()) / -std::log(agreeing)) + 1,
               count - distances.of_copies);

  Indices first = first_indices(values.rows());
  const auto root = [&](Index i) {
    while (first[i] != i) {
      i = first[i] = first[first[i]];
    }
    return i;
  };
  RandomStream stream(0, "", {}, "near copies");
  for (int round = 0; round < kRounds; ++round) {
    throw_if_stopped(input.stop);
    const std::vector<int> order = stream.permutation(static_cast<int>(count));
    Hashes hashes(values.rows());
    for (Index k = 0; k < hashed; ++k) {
      add_to_hashes(values, columns[order[k]], hashes);
    }
    const Indices alike = first_equal(hashes);
    for (Index i = 0; i < values.rows(); ++i) {
      const Index a = root(i);
      const Index b = root(alike[i]);
      if (a != b && std::ranges::count_if(columns, [&](Index j) {
                      return values(i, j) != values(alike[i], j);
                    }) <= distances.of_copies) {
        first[std::max(a, b)] = std::min(a, b);
      }
    }
  }
  for (Index i = 0; i < values.rows(); ++i) {
    first[i] = root(i);
  }
  return first;
}

}  // namespace

Indices find_near_copies(const CautionInput& input) {
  // Half of the rows must have a near copy, so eight rows show one in all but 0.4% of such tables.
  constexpr Index kFirstProbes = 8;
  constexpr Index kProbes = 64;
  const Index n = input.given.rows();
  const Indices columns = thinned(first_indices(input.given.cols()), kMostCompared);
  if (std::ssize(columns) < kLeastTypicalDistance ||
      std::ranges::all_of(count_distances(input, columns, kFirstProbes), [&](const Indices& tally) {
        return std::reduce(tally.begin(), tally.begin() + std::ssize(columns) / 2 + 1) == 0;
      })) {
    return {};
  }
  const Distances distances = find_valley(count_distances(input, columns, kProbes), n);
  if (distances.of_copies < 0) {
    return {};
  }

  Indices first = join_near_copies(input, columns, distances);
  Indices sizes(n);
  for (const Index row : first) {
    ++sizes[row];
  }
  return std::ranges::max(sizes) <= 2 * kLargestCluster * n ? first : Indices();
}

}  // namespace eagl::cautions
