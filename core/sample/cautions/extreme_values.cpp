#include <algorithm>
#include <cmath>

#include "core/linalg/stop.hpp"
#include "core/sample/cautions/checks.hpp"

namespace eagl::cautions {
namespace {

constexpr double kLeastDistance = 8;  // in standard deviations of the column's other values
constexpr double kLeastShare = 0.05;  // of the column's variance, for its extreme cells together

struct Extreme {
  Cell cell;
  double distance = 0;
};

// The values that lie near the quartiles of some rows. Empty if all do.
std::optional<ColumnSummary> summarise_bulk(const Table& table, Index j, const Indices& rows) {
  const ColumnSummary& summary = table.column(j);
  const auto column = table.values().col(j);
  std::vector<double> sample;
  const auto take = [&](double value) {
    if (!std::isnan(value)) {
      sample.push_back(value);
    }
  };
  sample.reserve(rows.size());
  for (const Index i : rows) {
    take(column(i));
  }
  if (2 * sample.size() < rows.size()) {
    sample.clear();
    std::ranges::for_each(column, take);
  }

  double low = quantile(sample, 0.25);
  double high = quantile(sample, 0.75);
  if (low == high) {
    low = quantile(sample, 0.05);
    high = quantile(sample, 0.95);
  }
  const double reach = 3.5 * std::max(high - low, summary.whole ? 1.0 : 0.0);
  low -= reach;
  high += reach;
  if (summary.least >= low && summary.greatest <= high) {
    return {};
  }
  return summarise((column.array() >= low && column.array() <= high).select(column, NAN));
}

void add_extremes(const Table& table, Index j, const ColumnSummary& bulk,
                  std::vector<Extreme>& extremes) {
  // Student's t exceeds this with a chance of under (1 + t²/ν)^(-ν/2), shared among all cells.
  const double freedom = bulk.count - 1;
  const double chance = kFalseAlarms / table.values().size();
  const double limit =
      std::max(kLeastDistance, std::sqrt(freedom * (std::pow(chance, -2 / freedom) - 1)));
  // The next whole number is never extreme.
  const double margin = std::max(limit * bulk.deviation, bulk.whole ? kLeastDistance : 0);

  const Index before = std::ssize(extremes);
  double squares = 0;
  for (Index i = 0; i < table.n(); ++i) {
    const double distance = std::abs(table.values()(i, j) - bulk.mean);
    if (distance > margin) {
      extremes.push_back({{i, j}, distance / bulk.deviation});
      squares += std::pow(distance / table.column(j).deviation, 2);
    }
  }
  // Many far values are a second group, not stray cells.
  const Index count = table.column(j).count;
  const Index strays = std::ssize(extremes) - before;
  if (squares < kLeastShare * count || strays > std::max<Index>(count / 10, 2)) {
    extremes.resize(before);
  }
}

Message describe_extremes(const CautionInput& input, std::vector<Extreme>& extremes) {
  constexpr std::size_t kShown = 3;
  std::ranges::stable_sort(extremes, std::greater{}, &Extreme::distance);
  const bool one = extremes.size() == 1;
  Message message =
      one ? compose("One value is an outlier") : compose(extremes.size(), " values are outliers");
  message += extremes.size() > kShown ? " and can create or hide edges. The most extreme are "
                                      : " and can create or hide edges: ";
  for (std::size_t k = 0; k < std::min(kShown, extremes.size()); ++k) {
    const auto [row, column] = extremes[k].cell;
    message += compose(k == 0 ? "" : ", ", "row ", row_number(input, row), " of ",
                       quote(input.names[column]), " (", number_text(input.given(row, column), 6));
    if (k == 0) {
      message += compose(uses_changes(input) ? ", a change of " : ", off by ",
                         std::round(extremes[k].distance), " standard deviations");
    }
    message += ")";
  }
  message += compose(". Check ", one ? "it" : "them", " for errors, or fit ranks with ",
                     way_to_fit_ranks(input), ".");
  return message;
}

}  // namespace

CellFinding check_extreme_values(const CautionInput& input, const Table& given, const Table& fitted,
                                 const std::vector<bool>& explained) {
  const Indices rows = thinned(first_indices(fitted.n()), 48);
  std::vector<Extreme> extremes;
  for (Index j = 0; j < fitted.p(); ++j) {
    throw_if_stopped(input.stop);
    const ColumnSummary& raw = given.column(j);
    const bool item = raw.levels <= 2 ||
                      (raw.whole && raw.greatest - raw.least <= kLeastDistance) ||
                      (input.correlation == "polychoric" && raw.whole && raw.levels <= kMostLevels);
    // The logarithm of a rare count is mostly that of zero.
    const bool logged_count = takes_logarithms(input) && raw.whole && raw.least == 0;
    if (explained[j] || item || logged_count || !fitted.column(j).varies()) {
      continue;
    }
    const std::optional<ColumnSummary> bulk = summarise_bulk(fitted, j, rows);
    if (bulk && bulk->count >= 5 && bulk->varies()) {
      add_extremes(fitted, j, *bulk, extremes);
    }
  }

  CellFinding found;
  for (const Extreme& extreme : extremes) {
    found.cells.push_back(extreme.cell);
  }
  if (!extremes.empty() && !uses_ranks(input)) {
    found.message = describe_extremes(input, extremes);
  }
  return found;
}

}  // namespace eagl::cautions
