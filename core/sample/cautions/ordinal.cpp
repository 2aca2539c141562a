// Items with few values, and those among them in which nearly all rows have the same value.
#include <algorithm>
#include <cmath>
#include <map>

#include "core/sample/cautions/checks.hpp"

namespace eagl::cautions {
namespace {

// If no row has the unusual answer to both of two items, their polychoric correlation is about -1.
// Where independent items would have this many such rows, that happens to 5% of the pairs.
constexpr double kLeastExpectedRows = 3;

// With fewer, polychoric correlations tend to need a repair, and the network is no nearer the
// truth.
constexpr Index kRowsPerVariable = 5;

Indices find_items(const Table& given, const std::vector<bool>& explained) {
  Indices items = first_indices(given.p());
  std::erase_if(items, [&](Index j) {
    const ColumnSummary& column = given.column(j);
    // In a handful of rows, any column has few values.
    return explained[j] || !column.whole || column.levels > kMostLevels ||
           column.count < Index{2} * column.levels;
  });
  return items;
}

// The share of an item's answers that are not its commonest one.
double unusual_share(const Table& given, Index j) {
  std::map<double, Index> tally;
  for (const double value : given.values().col(j)) {
    if (!std::isnan(value)) {
      ++tally[value];
    }
  }
  Index commonest = 0;
  for (const auto& [value, count] : tally) {
    commonest = std::max(commonest, count);
  }
  return 1 - static_cast<double>(commonest) / given.column(j).count;
}

// The fewest items to leave out, the rarest first, so that every pair of the others is safe.
Indices find_rare_items(const Table& given, Indices items) {
  constexpr double kLeastUsualShare = 0.25;  // with more, it is the rows that are few
  std::vector<double> shares(given.p());
  for (const Index j : items) {
    shares[j] = unusual_share(given, j);
  }
  std::ranges::stable_sort(items, {}, [&](Index j) { return shares[j]; });
  std::size_t rare = 0;
  for (; rare < items.size(); ++rare) {
    const Index j = items[rare];
    const double partner = rare + 1 < items.size() ? shares[items[rare + 1]] : 1;
    if (shares[j] >= kLeastUsualShare ||
        given.column(j).count * shares[j] * partner >= kLeastExpectedRows) {
      break;
    }
  }
  items.resize(rare);
  std::ranges::sort(items);
  return items;
}

Message describe_rare_items(const CautionInput& input, const Table& given, const Indices& rare) {
  const bool one = rare.size() == 1;
  const Message fault =
      compose("In ", list_columns(input.names, rare), ", nearly all rows have the same value, so ",
              one ? "its" : "their", " correlations depend on just a few rows",
              input.correlation == "polychoric"
                  ? compose(", and a polychoric correlation can be near 1 or -1 by chance. Use ",
                            Mention{"correlation", "pearson"}, ", or ")
                  : compose(". Collect more rows, or "));
  if (rare.size() > kMostIgnored || 2 * std::ssize(rare) > given.p()) {
    return compose(fault, "add up related items into scores.");
  }
  std::string ignored;
  for (const Index j : rare) {
    ignored += (ignored.empty() ? "" : ",") + input.names[j];
  }
  return compose(fault, "leave ", one ? "it" : "them", " out with ", Mention{"ignore", ignored},
                 ".");
}

}  // namespace

ItemFindings check_items(const CautionInput& input, const Table& given,
                         const std::vector<bool>& explained) {
  const bool as_numbers = input.correlation == "pearson" && input.transform == "none";
  if (!as_numbers && input.correlation != "polychoric") {
    return {};
  }
  const Indices items = find_items(given, explained);
  if (const Indices rare = find_rare_items(given, items); !rare.empty()) {
    return {.rare = describe_rare_items(input, given, rare)};
  }
  if (items.empty() || !as_numbers) {
    return {};
  }
  int most = 0;
  for (const Index j : items) {
    most = std::max(most, given.column(j).levels);
  }
  const Index needed = kRowsPerVariable * given.p();
  return {.ordinal =
              compose(list_columns(input.names, items),
                      items.size() == 1 ? " takes only " : " take at most ", most,
                      " different values, and Pearson correlations understate the associations "
                      "between such items. ",
                      input.has_lags && (!input.subjects.empty() || input.regressed > 0)
                          ? compose("A temporal network with subjects or covariates cannot use "
                                    "polychoric correlations, so its edges are somewhat too weak.")
                      : given.n() >= needed
                          ? compose("If the values are ordered categories, use ",
                                    Mention{"correlation", "polychoric"}, ".")
                          : compose("Polychoric correlations would do no better here, since with ",
                                    given.p(), " variables they need about ", needed, " rows."))};
}

}  // namespace eagl::cautions
