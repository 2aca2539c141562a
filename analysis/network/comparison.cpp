#include "analysis/network/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kLeadingDifferences = 20;
constexpr std::size_t kListedComparisons = 10;
constexpr std::size_t kListedNetworks = 20;

// From 0, of a stored number that counts from 1.
int network_at(std::int64_t number, const Strings& names) {
  if (number < 1 || number > std::ssize(names)) {
    throw std::invalid_argument("the results are damaged: a comparison names no network");
  }
  return static_cast<int>(number - 1);
}

// The entries of a group, with the networks' names in place of their numbers.
Table with_network_names(const StoredFit& fit, const std::string& group) {
  if (!fit.results.reader().has(group + "/index")) {
    return {};
  }
  const Strings names = fit.results.read("networks").text("name");
  const Frame stored = fit.results.read(group + "/entries");
  Table table;
  for (const char* side : {"first", "second"}) {
    table.emplace_back(side, mapped(stored.integers(side), [&](std::int64_t number) {
                         return names[network_at(number, names)];
                       }));
  }
  if (group == "comparison") {
    table.emplace_back("statistic", stored.text("statistic"));
  } else {
    for (const auto& [name, end] : {std::pair("from", "i"), {"to", "j"}}) {
      table.emplace_back(name, mapped(stored.integers(end), [](std::int64_t k) { return k - 1; }));
    }
  }
  for (const std::string& name : group == "comparison"
                                     ? Strings{"value", "p"}
                                     : Strings{"difference", "lower", "upper", "p", "q"}) {
    table.emplace_back(name, stored.numbers(name));
  }
  return table;
}

}  // namespace

StoredComparison::StoredComparison(const StoredFit& fit)
    : fit_(fit), names_(fit.results.read("networks").text("name")) {
  const Frame index = fit.results.read("differences/index");
  if (index.size() == 0) {
    return;
  }
  tested_ = index.integers("tested")[0];
  fdr_ = index.number("fdr", 0);
  paired_ = index.integers("paired")[0] != 0;
  if (index.integers("count")[0] == 0) {
    return;
  }
  const Doubles q = std::get<Doubles>(fit.results.reader().column("differences/entries", "q"));
  significant_ = std::ranges::upper_bound(q, fdr_) - q.begin();
  const Frame stored = fit.results.read(
      "differences/entries", 0,
      static_cast<std::int64_t>(std::min(q.size(), std::max(significant_, kLeadingDifferences))));
  for (std::size_t k = 0; k < stored.size(); ++k) {
    const std::int64_t i = stored.integers("i")[k];
    const std::int64_t j = stored.integers("j")[k];
    require_pair("differences", i, j, std::ssize(fit.names));
    rows_.push_back(
        {network_at(stored.integers("first")[k], names_),
         network_at(stored.integers("second")[k], names_),
         {static_cast<int>(i - 1), static_cast<int>(j - 1), stored.numbers("difference")[k]},
         stored.numbers("lower")[k],
         stored.numbers("upper")[k],
         q[k]});
  }
}

std::string StoredComparison::headline() const {
  const std::string groups = names_.size() == 2
                                 ? fmt::format("{} and {}", quote(names_[0]), quote(names_[1]))
                                 : fmt::format("two of the {} groups", names_.size());
  if (!has_tests()) {
    return fmt::format("{} networks, whose differences are not tested", names_.size());
  }
  const char* noun =
      names_.size() == 2 ? "partial correlations" : "comparisons of a partial correlation";
  const auto count = static_cast<std::int64_t>(significant_);
  return fmt::format("{} of {} {} {} between {}, at {}", count == 0 ? "none" : with_commas(count),
                     with_commas(tested_), noun,
                     names_.size() == 2 ? (count > 1 ? "differ" : "differs")
                                        : (count > 1 ? "show a difference" : "shows a difference"),
                     groups, level());
}

std::string StoredComparison::label(int first, int second) const {
  constexpr std::size_t kLongestGroup = 20;
  return shortened(names_[first], kLongestGroup) + " − " + shortened(names_[second], kLongestGroup);
}

Sheet StoredComparison::overall() const {
  const Frame stored = fit_.results.read("comparison/entries");
  std::vector<std::size_t> pairs(stored.size() / 2);
  std::iota(pairs.begin(), pairs.end(), 0);
  const Doubles& p = stored.numbers("p");
  std::ranges::stable_sort(
      pairs, {}, [&](std::size_t k) { return std::fmin(std::fmin(p[2 * k], p[2 * k + 1]), 2); });

  Sheet sheet{
      .title = pairs.size() > kListedComparisons
                   ? fmt::format("The {} clearest of {} overall comparisons", kListedComparisons,
                                 with_commas(std::ssize(pairs)))
                   : "Overall comparison of the networks",
      .header = {{"groups"}, {"p (structure)"}, {"difference in strength"}, {"p (strength)"}},
      .legend =
          "The test of structure asks whether any partial correlation differs. The test of "
          "strength compares the total size of the partial correlations, over the edges "
          "found in the pooled data."};
  if (pairs.size() > 1) {
    sheet.legend += " These p-values are not adjusted for the number of pairs of groups.";
  }
  pairs.resize(std::min(pairs.size(), kListedComparisons));
  for (const std::size_t k : pairs) {
    const auto unless_untested = [&](std::size_t row, const std::string& text) {
      return std::isnan(p[row]) ? "untested" : text;
    };
    sheet.rows.push_back(
        {{label(network_at(stored.integers("first")[2 * k], names_),
                network_at(stored.integers("second")[2 * k], names_))},
         {unless_untested(2 * k, p_text(p[2 * k]))},
         {unless_untested(2 * k + 1, rounded(stored.numbers("value")[2 * k + 1], 2))},
         {unless_untested(2 * k + 1, p_text(p[2 * k + 1]))}});
  }
  return sheet;
}

Table networks_table(const StoredFit& fit) {
  const Frame networks = fit.results.read("networks");
  return {{"network", networks.integers("network")},
          {"name", networks.text("name")},
          {"n", networks.integers("rows")},
          {"edges", networks.integers("edges")}};
}

Table differences_table(const StoredFit& fit) {
  return with_network_names(fit, "differences");
}

Table comparison_table(const StoredFit& fit) {
  return with_network_names(fit, "comparison");
}

std::string why_compare_by_tests(const StoredFit& fit) {
  return fmt::format(
      "A larger group gets more edges{}, so judge the differences between groups by the tests, "
      "which use no penalty.",
      fit.results.rows().has("gamma_joint") ? ", and a joint fit makes the networks more alike"
                                            : " than a smaller one");
}

Sheet networks_sheet(const StoredFit& fit) {
  const std::deque<StoredPart>& parts = fit.networks();
  const bool apart =
      !fit.results.rows().has("gamma_joint") && !std::isnan(fit.results.rows().number("gamma", 0));
  Sheet sheet{.title = parts.size() > kListedNetworks ? fmt::format("The first {} of {} networks",
                                                                    kListedNetworks, parts.size())
                                                      : "The networks",
              .header = {{"network"}, {"group"}, {"rows"}, {"edges"}, {"significant"}},
              .left_columns = 2};
  if (apart) {
    sheet.header.push_back({"gamma"});
  }
  for (std::size_t k = 0; k < std::min(parts.size(), kListedNetworks); ++k) {
    const Frame& row = parts[k].results.rows();
    const StoredTests& tests = parts[k].fit.tests();
    sheet.rows.push_back(
        {{std::to_string(k + 1)},
         {parts[k].name},
         {std::to_string(row.integers("n")[0])},
         {std::to_string(row.integers("edges")[0])},
         {tests.has_q ? std::to_string(tests.count_significant(true)) : "untested"}});
    if (apart) {
      sheet.rows.back().push_back({fmt::format("{:.4g}", row.number("gamma", 0))});
    }
  }
  return sheet;
}

}  // namespace eagl::analysis
