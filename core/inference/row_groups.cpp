// Independent rows, and clusters such as subjects, are dealt at random into groups of about equal
// size. A series is cut into blocks, which must be long beside the reach of its autocorrelations.
//
// The variance of a correlation between two series with the autocorrelations a(k) is proportional
// to 1 + 2 Σ a(k)² (Bartlett 1935). Blocks of L rows miss about the part k / L of each term. So
// they miss the share (2 Σ k a(k)²) / (1 + 2 Σ a(k)²) / L of the whole, which sets L.

#include "core/inference/row_groups.hpp"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <cmath>
#include <numeric>

#include "core/linalg/random.hpp"
#include "core/sample/covariates.hpp"
#include "core/sample/folds.hpp"

namespace eagl {
namespace {

// More groups cost more time and add little, since the pairs share what they know of variances.
constexpr int kMostRowGroups = 50;

constexpr double kShortestBlock = 10;

// The share of a variance that blocks may miss. The jackknife measures the rest, and adds it.
constexpr double kMissedShare = 0.1;

// That no longer works if even the longest blocks miss more than this.
constexpr double kMissedShareOfDrift = 0.25;

// Blocks suit this share of the variables, if the series is long enough.
constexpr double kSuitedShare = 0.9;

// An autocorrelation counts if it is this many standard errors of white noise from zero.
constexpr double kAutocorrelationErrors = 2.5;

// The share of a variance that blocks of L rows miss, times L. The search for autocorrelations
// ends after `patience` lags without one.
double dependence_reach(const Vector& series, int patience) {
  const Eigen::ArrayXd present = (!series.array().isNaN()).cast<double>();
  const double mean = series.array().isNaN().select(0, series).sum() / present.sum();
  const Vector centred =
      Vector(series.array().isNaN().select(0, series.array() - mean)).stableNormalized();
  const Index n = series.size();

  double total = 1;
  double weighted = 0;
  for (Index lag = 1, last = 0; lag <= std::min(last + patience, n / 2); ++lag) {
    const double pairs = (present.head(n - lag) * present.tail(n - lag)).sum();
    const double products = centred.head(n - lag).dot(centred.tail(n - lag));
    const double a = products * present.sum() / std::max(pairs, 1.0);
    if (a * a * pairs > kAutocorrelationErrors * kAutocorrelationErrors) {
      total += 2 * a * a;
      weighted += 2 * a * a * static_cast<double>(lag);
      last = lag;
    }
  }
  return weighted / total;
}

// Sets which variables drift, and returns the number of blocks.
int count_blocks(const Sample& sample, int period, RowGroups& groups) {
  const auto n = static_cast<double>(sample.n());
  const Matrix adjusted =
      sample.covariates.size() > 0 ? adjusted_rows(sample, sample.all_rows()) : Matrix();
  const Matrix& rows = adjusted.size() > 0 ? adjusted : sample.rows;

  std::vector<double> reaches;
  for (const auto& series : rows.colwise()) {
    const double reach = dependence_reach(series, std::max(2, period));
    groups.drifts.push_back(reach > kMissedShareOfDrift * n / kFewestRowGroups);
    if (!groups.drifts.back()) {
      reaches.push_back(reach);
    }
  }
  if (reaches.empty()) {
    return kFewestRowGroups;
  }
  std::ranges::sort(reaches);
  const auto suited = static_cast<std::size_t>(kSuitedShare * static_cast<double>(reaches.size()));
  const double length = std::max(kShortestBlock, reaches[suited] / kMissedShare);
  return std::max(static_cast<int>(n / length), kFewestRowGroups);
}

// The rows of each unit, in the order of their first rows. Two rows are in one unit if any of the
// labellings gives them the same number.
std::vector<std::vector<int>> joined_rows(int n,
                                          std::initializer_list<std::span<const int>> labellings) {
  boost::disjoint_sets_with_storage<> sets(n);
  for (const std::span<const int> labels : labellings) {
    for (const std::vector<int>& rows : rows_by_group(labels)) {
      for (const int row : rows) {
        sets.union_set(rows.front(), row);
      }
    }
  }
  std::vector<int> roots(n);
  for (int row = 0; row < n; ++row) {
    roots[row] = static_cast<int>(sets.find_set(row));
  }
  std::vector<std::vector<int>> units = rows_by_group(roots);
  std::ranges::sort(units);
  return units;
}

// Each group takes the next units until it has its share of the rows.
std::vector<int> cut_in_order(const std::vector<std::vector<int>>& units, int count, int n) {
  std::vector<int> of_row(n);
  int group = 0;
  std::int64_t dealt = 0;
  for (int k = 0; k < std::ssize(units); ++k) {
    for (const int row : units[k]) {
      of_row[row] = group;
    }
    dealt += std::ssize(units[k]);
    const bool needed_later = std::ssize(units) - k <= count - group;
    group += dealt * count >= std::int64_t{n} * (group + 1) || needed_later ? 1 : 0;
  }
  return of_row;
}

// The stream is always the same, so that the tests depend on the data alone.
std::vector<int> deal_at_random(const std::vector<std::vector<int>>& units, int count, int n) {
  std::vector<int> of_row =
      deal_groups(units, n, count, RandomStream(0, "", {}, "jackknife groups"));
  for (int& group : of_row) {
    --group;
  }
  return of_row;
}

}  // namespace

const Irregularities& irregularities_of(const Sample& sample) {
  static const Irregularities none;
  return sample.irregularities ? *sample.irregularities : none;
}

RowGroups group_rows(const Sample& sample) {
  const Irregularities& found = irregularities_of(sample);
  const int n = static_cast<int>(sample.n());
  const std::vector<std::vector<int>> units =
      joined_rows(n, {sample.subjects, sample.groups, found.clusters});

  // Subjects are independent of each other, whatever happens within them.
  RowGroups groups{.units = static_cast<int>(units.size())};
  groups.in_order =
      (sample.consecutive || found.serial || found.period > 0) && sample.subjects.empty();
  const bool named = !sample.groups.empty() || !found.clustered_by.empty();
  if (groups.in_order && !named) {
    groups.unit = RowGroups::Unit::block;
    groups.units = std::min(groups.units, count_blocks(sample, found.period, groups));
  } else if (groups.units < n) {
    groups.unit = RowGroups::Unit::cluster;
  }
  if (groups.units < kFewestRowGroups) {
    return groups;
  }

  groups.count = std::min(groups.units, kMostRowGroups);
  groups.of_row = groups.in_order ? cut_in_order(units, groups.count, n)
                                  : deal_at_random(units, groups.count, n);
  double squares = 0;
  for (const std::vector<int>& rows : rows_by_group(groups.of_row)) {
    squares += std::pow(static_cast<double>(rows.size()) / n, 2);
  }
  groups.effective = 1 / squares;
  return groups;
}

}  // namespace eagl
