// Rows that resemble each other in groups, and the choice between that and a time series.
#include <algorithm>
#include <cmath>

#include "core/sample/cautions/resemblance.hpp"

namespace eagl::cautions {
namespace {

// Folds and tests that keep subjects whole need this many. Fewer are better taken as a factor.
constexpr int kFewestSubjects = 10;

// Rows that share a value of one column.
struct Grouping {
  std::string name;
  std::span<const int> labels;
  bool is_slope = false;
};

Message advise_on_grouping(const CautionInput& input, const Grouping& grouping,
                           const RowPairs& pairs) {
  const std::string& name = grouping.name;
  if (grouping.is_slope) {
    return compose(
        " even after that column is regressed out as a numeric covariate, which can produce false "
        "edges. If its numbers stand for categories, such as subjects or batches, add ",
        Mention{"factor", name}, ".");
  }
  const bool together = folds_keep_together(input, pairs);
  if (!input.in_fit) {
    return together ? compose(
                          ". Cross-validation keeps such rows in one fold, but the effective "
                          "sample size is smaller than the number of rows.")
                    : compose(", which can produce false edges. Keep such rows in one fold with ",
                              Mention{"fold_by", name}, ".");
  }
  const bool few = std::ranges::max(grouping.labels) + 1 < kFewestSubjects;
  return compose(
      together ? ". Cross-validation keeps such rows in one fold, but the" : ". The",
      " network mixes the differences between these groups with the associations within them, and "
      "the two can even have opposite signs. For the network within groups, use ",
      few ? compose(Mention{"adjust", name}, " with ", Mention{"factor", name})
          : compose(Mention{"subject", name}),
      ".");
}

// In groups of k rows, a correlation r inflates the variance of an edge by (k - 1) r².
Dependence check_grouping(const CautionInput& input, const Table& fitted, const Grouping& grouping,
                          const std::vector<bool>& copied) {
  const RowPairs pairs = grouping.labels.empty() ? RowPairs() : pair_rows(grouping.labels, copied);
  if (pairs.empty()) {
    return {};
  }
  const auto n = static_cast<double>(fitted.n());
  const double others = pairs.size() / (n - pairs.size());
  const Resemblance found =
      PairCorrelations(fitted, pairs, n, input.stop)
          .beyond(kLeastResemblance / std::sqrt(std::clamp(others / 2, 1.0, 4.0)));
  if (found.columns.empty()) {
    return {};
  }
  return {.message = compose("Rows with the same ", quote(grouping.name), " resemble each other",
                             describe_resemblance(input, found),
                             advise_on_grouping(input, grouping, pairs)),
          .neighbour_correlation = found.correlation,
          .irregularities = {.clusters = {grouping.labels.begin(), grouping.labels.end()},
                             .clustered_by = grouping.name}};
}

// Nearly every row shares its value with another. One slope is all that two values need.
bool may_be_categories(std::span<const int> levels) {
  constexpr double kMostAlone = 0.05;
  std::vector<int> counts(std::ranges::max(levels) + 1);
  for (const int level : levels) {
    ++counts[level];
  }
  return counts.size() > 2 && std::ranges::count(counts, 1) <= kMostAlone * levels.size();
}

std::vector<Grouping> possible_groupings(const CautionInput& input) {
  std::vector<Grouping> groupings;
  for (const RowLevels& slope : input.slopes) {
    if (may_be_categories(slope.levels)) {
      groupings.push_back({slope.name, slope.levels, true});
    }
  }
  // Centring within subjects has removed what an identifier or a group of subjects could show.
  if (input.subjects.empty()) {
    groupings.push_back({std::string(input.repeated_identifier), input.identifiers});
    groupings.push_back({std::string(input.fold_by), input.groups});
  }
  return groupings;
}

}  // namespace

Dependence check_dependent_rows(const CautionInput& input, const Table& given, const Table& fitted,
                                const std::vector<bool>& copied) {
  // A trend makes the rows of each year resemble each other, but the neighbours far more so.
  constexpr double kMuchCloser = 0.7;
  Dependence series = check_series(input, given, fitted, copied);
  for (const Grouping& grouping : possible_groupings(input)) {
    Dependence grouped = check_grouping(input, fitted, grouping, copied);
    if (grouped.message) {
      const double change = 1 - series.neighbour_correlation;
      const bool trend = series.wanders && change < walk_limit(fitted.n()) &&
                         1 - grouped.neighbour_correlation >= kMuchCloser * change;
      grouped.wanders = series.wanders;
      if (trend) {
        break;
      }
      return grouped;
    }
  }
  return series;
}

}  // namespace eagl::cautions
