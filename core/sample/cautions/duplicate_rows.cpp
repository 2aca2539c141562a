#include <algorithm>
#include <cmath>

#include "core/linalg/stop.hpp"
#include "core/sample/cautions/checks.hpp"
#include "core/sample/cautions/row_hashes.hpp"

namespace eagl::cautions {
namespace {

constexpr double kLeastCopied = 0.005;  // share of the rows; fewer change nothing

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

Index count_copies(const Indices& first) {
  Index copies = 0;
  for (Index i = 0; i < std::ssize(first); ++i) {
    copies += first[i] != i ? 1 : 0;
  }
  return copies;
}

// Each row is a copy of the row `first`, unless that is itself.
RowFinding describe_copies(const CautionInput& input, const Indices& first, bool exact) {
  constexpr Index kShown = 3;
  const Index n = std::ssize(first);
  RowFinding found{.rows = std::vector<bool>(n), .clusters = std::vector<int>(n), .exact = exact};
  Message examples;
  Index copies = 0;
  for (Index i = 0; i < n; ++i) {
    found.rows[i] = first[i] != i;
    found.clusters[i] = found.rows[i] ? found.clusters[first[i]] : static_cast<int>(i - copies);
    if (found.rows[i] && copies++ < kShown) {
      examples += compose(copies == 1 ? "row " : ", row ", row_number(input, i),
                          exact ? " repeats row " : " is like row ", row_number(input, first[i]));
    }
  }
  examples += copies > kShown ? ", and so on" : "";
  if (exact) {
    found.message = compose(copies, " of the ", n, " rows ",
                            copies == 1 ? "is a copy" : "are copies", " of another (", examples,
                            "). Copies are counted as independent observations, which can produce "
                            "false edges: remove them from the data.");
    return found;
  }
  Indices cases = first_indices(n);
  std::erase_if(cases, [&](Index i) { return found.rows[i]; });
  found.message = compose(
      copies, " of the ", n, " rows agree with another in most of their values (", examples,
      "), so there seem to be only ", n - copies,
      " cases. Such near copies are counted as independent observations, which can produce false "
      "edges. ",
      input.in_fit ? compose("If they are imputations, fit the original rows with ",
                             way_to_keep_gaps(input, input.given(cases, Eigen::indexing::all), {}),
                             "; otherwise keep one row of each case.")
                   : compose("Keep one row of each case."));
  return found;
}

// Repeated measures agree in what never changes, such as age and sex, and differ in all the rest.
// One such column may just number the imputations.
bool are_repeated_measures(const CautionInput& input, const Indices& first) {
  constexpr double kMostlyDiffers = 0.6;
  if (input.identifiers.empty() && input.groups.empty()) {
    return false;
  }
  const Index copies = count_copies(first);
  return std::ranges::count_if(first_indices(input.given.cols()), [&](Index j) {
           const auto column = input.given.col(j).array();
           return (column != column(first) && !column.isNaN()).count() > kMostlyDiffers * copies;
         }) > 1;
}

}  // namespace

Indices find_exact_copies(const CautionInput& input, const Indices& columns) {
  const Matrix& values = input.given;
  const Index n = values.rows();

  // A few columns usually tell all rows apart.
  constexpr Index kFirstColumns = 6;
  Hashes hashes(n);
  for (Index hashed = 0; const Index j : columns) {
    throw_if_stopped(input.stop);
    if (hashed++ == kFirstColumns && count_copies(first_equal(hashes)) < kLeastCopied * n) {
      return {};
    }
    add_to_hashes(values, j, hashes);
  }

  Indices first = first_equal(hashes);
  Indices distinct;
  Indices times(n);
  for (Index i = 0; i < n; ++i) {
    if (first[i] == i) {
      distinct.push_back(i);
    } else if (is_flat(values, i)) {
      first[i] = i;
    } else {
      ++times[first[i]];
    }
  }
  if (count_copies(first) < kLeastCopied * n ||
      could_be_chance(input, columns, hashes, distinct, times)) {
    return {};
  }
  return first;
}

RowFinding check_duplicate_rows(const CautionInput& input) {
  constexpr double kMostlyExact = 0.9;
  const Indices exact = find_exact_copies(input, first_indices(input.given.cols()));
  const Indices near = find_near_copies(input);
  if (count_copies(exact) < kMostlyExact * count_copies(near) &&
      !are_repeated_measures(input, near)) {
    return describe_copies(input, near, false);
  }
  return exact.empty() ? RowFinding{.rows = std::vector<bool>(input.given.rows())}
                       : describe_copies(input, exact, true);
}

}  // namespace eagl::cautions
