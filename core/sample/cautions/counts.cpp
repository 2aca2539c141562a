#include <algorithm>
#include <cmath>

#include "core/sample/cautions/checks.hpp"

namespace eagl::cautions {
namespace {

bool could_count(const ColumnSummary& column) {
  return column.whole && column.least >= 0;
}

bool all_could_count(const Table& table) {
  return std::ranges::all_of(first_indices(table.p()),
                             [&](Index j) { return could_count(table.column(j)); });
}

}  // namespace

// Ages and test scores are whole numbers too. Counts differ in their skew to the right, and in a
// variance that is not much below the mean.
Indices find_counts(const Table& given) {
  Indices counts;
  for (Index j = 0; j < given.p(); ++j) {
    const ColumnSummary& column = given.column(j);
    if (could_count(column) && column.levels > kMostLevels && column.greatest > 10 &&
        column.deviation * column.deviation > column.mean / 2) {
      counts.push_back(j);
    }
  }
  const Index found = std::ssize(counts);
  if (found < 2 || found * (all_could_count(given) ? 4 : 2) < given.p()) {
    return {};
  }

  const Indices rows = thinned(first_indices(given.n()), 1000);
  const Matrix scores = given.standardised(rows, thinned(counts, 200));
  std::vector<double> skews(scores.cols());
  Vector::Map(skews.data(), scores.cols()) = scores.array().cube().colwise().mean();
  // The skewness of m Gaussian values has a variance of about 6 / m.
  const double error = std::sqrt(6.0 / scores.rows() / std::min<Index>(scores.cols(), 6));
  return quantile(skews, 0.49) > std::max(0.35, 3.5 * error) ? counts : Indices{};
}

Finding check_counts(const CautionInput& input, const Table& given, const Indices& counts) {
  if (counts.empty() || (input.transform != "none" && input.transform != "nonparanormal")) {
    return {};
  }
  const Message subject = compose(list_columns(input.names, counts), " look like raw counts");
  if (all_could_count(given)) {
    const Vector totals = given.values().array().isNaN().select(0, given.values()).rowwise().sum();
    const Message range = compose(subject, ", with row totals from ", totals.minCoeff(), " to ",
                                  totals.maxCoeff(), ". ");
    const Message depth = compose(
        "If the totals reflect sampling effort, such as sequencing depth, they make all variables "
        "correlated: use ",
        Mention{"transform", "clr"});
    if (!uses_ranks(input)) {
      return compose(range, depth, "; otherwise ", Mention{"transform", "log"},
                     " keeps the largest counts from dominating the correlations.");
    }
    // Ranks undo the skew, but not the depth.
    return totals.maxCoeff() > 3 * totals.minCoeff() ? Finding(compose(range, depth, "."))
                                                     : Finding();
  }
  if (uses_ranks(input)) {
    return {};
  }
  return compose(subject,
                 ", so a few large values dominate the correlations. Take their logarithms, or ",
                 "fit ranks with ", way_to_fit_ranks(input), ".");
}

}  // namespace eagl::cautions
