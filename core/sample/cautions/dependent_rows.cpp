#include <algorithm>
#include <cmath>

#include "core/linalg/dense.hpp"
#include "core/linalg/stop.hpp"
#include "core/sample/cautions/checks.hpp"

namespace eagl::cautions {
namespace {

// A correlation r between neighbouring rows inflates the variance of a correlation between columns
// by about 2r², which is 8% here.
constexpr double kLeastResemblance = 0.2;

using RowPairs = std::vector<std::pair<Index, Index>>;

// Each row with the previous one that has its label, or without labels with the previous row.
RowPairs pair_rows(std::span<const int> labels, const std::vector<bool>& copied) {
  Indices previous(labels.empty() ? 1 : std::max(std::ranges::max(labels), 0) + 1, -1);
  RowPairs pairs;
  pairs.reserve(copied.size());
  for (Index i = 0; i < std::ssize(copied); ++i) {
    const int label = labels.empty() ? 0 : labels[i];
    if (!copied[i] && label >= 0) {
      if (previous[label] >= 0) {
        pairs.emplace_back(previous[label], i);
      }
      previous[label] = i;
    }
  }
  return pairs;
}

// The mean of the squared correlations between columns: the variance of a mean over columns, as a
// share of that of one column.
double mean_squared_correlation(const Table& table) {
  Matrix scores = table.standardised(thinned(first_indices(table.n()), 128),
                                     thinned(first_indices(table.p()), 32));
  for (auto column : scores.colwise()) {
    column.normalize();
  }
  Matrix correlation;
  cross_product(scores, 1, correlation);
  return std::max(correlation.squaredNorm() / correlation.size(), 1.0 / table.p());
}

struct Resemblance {
  Indices columns;  // in which paired rows are alike, the strongest first; empty if chance will do
  bool throughout = false;  // the table as a whole, rather than some of its columns
  double correlation = 0;   // the mean over the table, or else over those columns
};

// In each column r = 1 - mean (x - y)² / 2s² (von Neumann), which for m pairs of independent rows
// has mean 0 and a variance of about 1 / m. It takes two columns to make a false edge.
Resemblance measure_resemblance(const CautionInput& input, const Table& table,
                                const RowPairs& pairs, double least) {
  constexpr Index kMostPairs = 1000;
  const Indices chosen = thinned(first_indices(std::ssize(pairs)), kMostPairs);
  const double squared_limit = 2 * std::log(table.p() / kFalseAlarms);
  std::vector<double> correlations(table.p());
  Indices measured;
  Indices strong;
  double variance = 0;
  for (Index j = 0; j < table.p(); ++j) {
    throw_if_stopped(input.stop);
    if (!table.column(j).varies()) {
      continue;
    }
    const double* x = table.values().col(j).data();
    const double factor = 1 / table.column(j).deviation;
    double squares = 0;
    Index count = 0;
    for (const Index k : chosen) {
      const double change = (x[pairs[k].first] - x[pairs[k].second]) * factor;
      if (!std::isnan(change)) {
        squares += change * change;
        ++count;
      }
    }
    if (count >= 5) {
      const double r = correlations[j] = 1 - squares / (2 * count);
      measured.push_back(j);
      variance += 1.0 / count;
      // A few rare values that happen to be neighbours give a large r.
      const ColumnSummary& column = table.column(j);
      const double nearer = std::min(column.mean - column.least, column.greatest - column.mean);
      const bool rare = std::pow(nearer * factor, 2) * column.count < 10;
      if (r > 0.5 && r * r * count > squared_limit && !rare) {
        strong.push_back(j);
      }
    }
  }
  const auto mean_over = [&](const Indices& columns) {
    double sum = 0;
    for (const Index j : columns) {
      sum += correlations[j];
    }
    return sum / columns.size();
  };

  Resemblance found;
  if (measured.size() >= 2 && mean_over(measured) > least) {
    const double error = std::sqrt(variance / measured.size() * mean_squared_correlation(table));
    const double mean = mean_over(measured);
    std::erase_if(measured, [&](Index j) { return correlations[j] <= least / 2; });
    if (mean > 3.3 * error && measured.size() >= 2) {
      found = {.columns = measured, .throughout = true, .correlation = mean};
    }
  }
  if (strong.size() >= 2 && (!found.throughout || 2 * strong.size() < correlations.size())) {
    if (!found.throughout || mean_over(strong) > 2 * found.correlation) {
      found = {.columns = strong, .correlation = mean_over(strong)};
    }
  }
  std::ranges::stable_sort(found.columns, std::greater{}, [&](Index j) { return correlations[j]; });
  return found;
}

Message describe_resemblance(const CautionInput& input, Resemblance found) {
  const std::string correlation = number_text(std::round(100 * found.correlation) / 100);
  if (!found.throughout) {
    return compose(" (correlation ", correlation, " in ", list_columns(input.names, found.columns),
                   ")");
  }
  found.columns.resize(std::min<std::size_t>(found.columns.size(), 3));
  return compose(" (mean correlation ", correlation, ", highest in ",
                 list_columns(input.names, found.columns), ")");
}

bool folds_keep_together(const CautionInput& input, const RowPairs& pairs) {
  return !input.groups.empty() && std::ranges::count_if(pairs, [&](const auto& pair) {
                                    return input.groups[pair.first] == input.groups[pair.second];
                                  }) >= 0.8 * pairs.size();
}

constexpr const char* kFoldsRespect =
    ". The folds respect this, but the rows carry less information than their number suggests.";

// Rows that share a value of the column `name`. In groups of k the inflation is (k - 1) r².
struct Grouping {
  Resemblance resemblance;
  Message message;
};

std::optional<Grouping> check_grouping(const CautionInput& input, const Table& fitted,
                                       std::string_view name, std::span<const int> labels,
                                       const std::vector<bool>& copied) {
  if (labels.empty()) {
    return {};
  }
  const RowPairs pairs = pair_rows(labels, copied);
  const double others = pairs.size() / static_cast<double>(fitted.n() - std::ssize(pairs));
  const Resemblance found = measure_resemblance(
      input, fitted, pairs, kLeastResemblance / std::sqrt(std::clamp(others / 2, 1.0, 4.0)));
  if (found.columns.empty()) {
    return {};
  }
  Message message = compose("Rows with the same ", quote(name), " resemble each other",
                            describe_resemblance(input, found));
  message += folds_keep_together(input, pairs)
                 ? compose(kFoldsRespect)
                 : compose(", which lets in false edges. Keep them in one fold with ",
                           Mention{"fold_by", std::string(name)}, ".");
  return Grouping{found, message};
}

}  // namespace

Dependence check_dependent_rows(const CautionInput& input, const Table& given, const Table& fitted,
                                const std::vector<bool>& copied) {
  std::optional<Grouping> grouping =
      check_grouping(input, fitted, input.repeated_identifier, input.identifiers, copied);
  if (!grouping && input.fold_by != "blocks") {
    grouping = check_grouping(input, fitted, input.fold_by, input.groups, copied);
  }
  const RowPairs neighbours = pair_rows({}, copied);
  const Resemblance serial = measure_resemblance(input, fitted, neighbours, kLeastResemblance);

  // For a random walk n (1 - r) is about 6, whatever n (Dickey and Fuller 1979).
  const double change = 1 - serial.correlation;
  const bool widespread = 4 * std::ssize(serial.columns) >= fitted.p();
  const bool wanders = widespread && change < std::clamp(12.0 / fitted.n(), 0.03, 0.4);
  if (grouping && (!wanders || 1 - grouping->resemblance.correlation < 0.7 * change)) {
    return {.message = grouping->message, .wanders = wanders};
  }
  if (serial.columns.empty()) {
    return {};
  }

  const bool respected = input.fold_by == "blocks" || folds_keep_together(input, neighbours);
  Message message =
      compose("Each row resembles the one before", describe_resemblance(input, serial));
  if (wanders && !uses_changes(input)) {
    const bool positive = std::ranges::all_of(first_indices(given.p()),
                                              [&](Index j) { return given.column(j).least > 0; });
    message += compose(
        ". Unless the table is merely sorted, these are trending series such as prices, ",
        "which correlate by chance", respected ? " although the folds respect their order" : "",
        ": fit their changes with ");
    if (positive) {
      message += compose(Mention{"transform", "log-return"}, " or ");
    }
    message += compose(Mention{"transform", "difference"}, ".");
  } else if (respected) {
    message += kFoldsRespect;
  } else {
    message +=
        compose(". Unless the table is merely sorted, this lets in false edges: use ",
                Mention{"fold_by", "blocks"}, " for a time series, or for repeated measures ",
                Mention{"fold_by", ""}, " with the column that names the subject.");
  }
  return {.message = message, .wanders = wanders};
}

}  // namespace eagl::cautions
