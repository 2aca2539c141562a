#include "core/sample/cautions/resemblance.hpp"

#include <algorithm>
#include <cmath>

#include "core/linalg/dense.hpp"
#include "core/linalg/stop.hpp"

namespace eagl::cautions {
namespace {

// A few rare values that happen to be paired give a large correlation.
bool has_few_unusual_values(const ColumnSummary& column) {
  const double nearer = std::min(column.mean - column.least, column.greatest - column.mean);
  return std::pow(nearer / column.deviation, 2) * column.count < 10;
}

}  // namespace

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

bool folds_keep_together(const CautionInput& input, const RowPairs& pairs) {
  return !input.groups.empty() && std::ranges::count_if(pairs, [&](const auto& pair) {
                                    return input.groups[pair.first] == input.groups[pair.second];
                                  }) >= 0.8 * pairs.size();
}

double walk_limit(double n) {
  return std::clamp(12 / n, 0.03, 0.4);
}

double mean_squared_correlation(Matrix scores) {
  for (auto column : scores.colwise()) {
    column.normalize();
  }
  Matrix correlation;
  cross_product(scores, 1, correlation);
  return correlation.squaredNorm() / correlation.size();
}

// With x and y centred, r = 1 - c Σ(x - y)² / Σ(x² + y²) is von Neumann's ratio, which for m pairs
// of independent rows has mean 0 and a variance of about 1 / m. Centring within sets of k values
// leaves x - y as it is and shrinks the mean of x² by c = 1 - 1/k.
PairCorrelations::PairCorrelations(const Table& table, const RowPairs& pairs, double set_size,
                                   const std::atomic<bool>* stop)
    : table_(table), correlations_(table.p()), counts_(table.p()) {
  constexpr Index kMostPairs = 1000;
  constexpr Index kFewestPairs = 5;
  const Indices chosen = thinned(first_indices(std::ssize(pairs)), kMostPairs);
  for (Index j = 0; j < table.p(); ++j) {
    throw_if_stopped(stop);
    const ColumnSummary& column = table.column(j);
    if (!column.varies()) {
      continue;
    }
    const double* values = table.values().col(j).data();
    const double factor = 1 / column.deviation;
    double changes = 0;
    double squares = 0;
    Index count = 0;
    for (const Index k : chosen) {
      const double x = (values[pairs[k].first] - column.mean) * factor;
      const double y = (values[pairs[k].second] - column.mean) * factor;
      if (!std::isnan(x - y)) {
        changes += (x - y) * (x - y);
        squares += x * x + y * y;
        ++count;
      }
    }
    if (count >= kFewestPairs && squares > 0) {
      const double values_in_set = 2 + (set_size - 2) * column.count / table.n();
      correlations_[j] = 1 - (1 - 1 / values_in_set) * changes / squares;
      counts_[j] = count;
      measured_.push_back(j);
    }
  }
}

double PairCorrelations::mean_over(const Indices& columns) const {
  double sum = 0;
  for (const Index j : columns) {
    sum += correlations_[j];
  }
  return sum / columns.size();
}

// It takes two columns to make a false edge.
Resemblance PairCorrelations::beyond(double least) const {
  constexpr double kStandardErrors = 3.3;  // a chance of kFalseAlarms, both signs together
  const double sign = least < 0 ? -1 : 1;
  const double size = std::abs(least);
  const auto strength = [&](Index j) { return sign * correlations_[j]; };

  Resemblance found;
  if (measured_.size() >= 2 && sign * mean_over(measured_) > size) {
    double variance = 0;
    for (const Index j : measured_) {
      variance += 1.0 / counts_[j] / measured_.size();
    }
    const double shared = mean_squared_correlation(table_.standardised(
        thinned(first_indices(table_.n()), 128), thinned(first_indices(table_.p()), 32)));
    const double error = std::sqrt(variance * std::max(shared, 1.0 / table_.p()));
    const double mean = mean_over(measured_);
    Indices columns = measured_;
    std::erase_if(columns, [&](Index j) { return strength(j) <= size / 2; });
    if (sign * mean > kStandardErrors * error && columns.size() >= 2) {
      found = {.columns = columns, .throughout = true, .correlation = mean};
    }
  }

  // A column counts by itself if it is well beyond. Changes of a noisy series reach only -0.5.
  const double alone = sign > 0 ? std::max(size, 0.5) : size + 0.15;
  const double squared_limit = 2 * std::log(table_.p() / kFalseAlarms);
  Indices strong = measured_;
  std::erase_if(strong, [&](Index j) {
    const double r = strength(j);
    return r <= alone || r * r * counts_[j] <= squared_limit ||
           has_few_unusual_values(table_.column(j));
  });
  if (strong.size() >= 2 && (!found.throughout || (2 * std::ssize(strong) < table_.p() &&
                                                   mean_over(strong) / found.correlation > 2))) {
    found = {.columns = strong, .correlation = mean_over(strong)};
  }
  std::ranges::stable_sort(found.columns, std::greater{}, strength);
  return found;
}

double correlation_from_regression(const CautionInput& input) {
  const Index means = input.subjects.empty() ? 1 : std::ranges::max(input.subjects) + 1;
  return static_cast<double>(input.regressed) /
         std::max<Index>(input.fitted.rows() - means - input.regressed, 1);
}

Message describe_resemblance(const CautionInput& input, Resemblance found) {
  const std::string correlation = number_text(std::round(100 * found.correlation) / 100);
  if (!found.throughout) {
    return compose(" (correlation ", correlation, " in ", list_columns(input.names, found.columns),
                   ")");
  }
  found.columns.resize(std::min<std::size_t>(found.columns.size(), 3));
  return compose(" (mean correlation ", correlation, ", strongest in ",
                 list_columns(input.names, found.columns), ")");
}

}  // namespace eagl::cautions
