#include "analysis/network/edge_tests.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "analysis/figures/plot.hpp"
#include "analysis/network/edges.hpp"
#include "analysis/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kMostIntervals = 40;

std::pair<int, int> stored_order(const TestedPair& pair) {
  return {pair.column, pair.row};
}

// Filled unless the test found the pair not to be significant.
void draw_estimate(Panel& panel, Point at, std::string_view colour, bool filled,
                   std::string_view tooltip = {}) {
  panel.body += fmt::format(R"(<g stroke="{}" stroke-width="1.3">)", colour);
  panel.marker(at, 3.2, {.colour = filled ? colour : "#fff"}, tooltip);
  panel.body += "</g>";
}

Panel estimate_key(const std::string& label, bool filled) {
  Panel panel = key(label, {.colour = "none"}, Swatch::marker);
  draw_estimate(panel, {6, 9}, kInk, filled);
  return panel;
}

}  // namespace

std::int64_t StoredTests::count_significant(bool selected) const {
  return std::ranges::count_if(pairs, [&](const TestedPair& pair) {
    return pair.selected == selected && significant(pair);
  });
}

double StoredTests::q(int a, int b) const {
  const std::pair wanted(std::max(a, b), std::min(a, b));
  const auto found = std::ranges::lower_bound(pairs, wanted, {}, stored_order);
  return found != pairs.end() && stored_order(*found) == wanted ? found->q : NAN;
}

std::string StoredTests::level() const {
  const std::string percent = fmt::format("{:g}", 100 * fdr);
  const bool vowel = percent.starts_with('8') || percent == "11" || percent == "18";
  return fmt::format("{} {}% false discovery rate", vowel ? "an" : "a", percent);
}

StoredTests read_tests(const Results& results, int size) {
  const Frame index = results.read("tests/index");
  if (index.size() == 0) {
    return {};
  }

  StoredTests tests{.fdr = index.number("fdr", 0), .has_q = !index.text("test").front().empty()};
  const Frame stored = results.entries("tests", index, 0);
  const auto& i = stored.integers("i");
  const auto& j = stored.integers("j");
  const auto& value = stored.numbers("partial_correlation");
  const auto& lower = stored.numbers("lower");
  const auto& upper = stored.numbers("upper");
  const auto& q = stored.numbers("q");
  const auto& selected = stored.integers("selected");
  for (std::size_t k = 0; k < stored.size(); ++k) {
    if (i[k] < 1 || i[k] >= j[k] || j[k] > size) {
      throw std::invalid_argument(
          fmt::format("the results are damaged: /tests has the pair ({}, {}) among {} variables",
                      i[k], j[k], size));
    }
    tests.pairs.push_back({.row = static_cast<int>(i[k] - 1),
                           .column = static_cast<int>(j[k] - 1),
                           .partial_correlation = value[k],
                           .lower = lower[k],
                           .upper = upper[k],
                           .q = q[k],
                           .selected = selected[k] != 0});
  }
  std::ranges::sort(tests.pairs, {}, stored_order);
  return tests;
}

Table tests_table(const Frame& pairs, const std::vector<std::string>& names) {
  const auto& p = pairs.numbers("p");
  const auto& partial = pairs.numbers("partial_correlation");
  std::vector<std::size_t> order(pairs.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t k) {
    return std::pair(std::isnan(p[k]) ? 2 : p[k], -std::abs(partial[k]));
  });

  Table table;
  const auto add = [&](const char* name, const auto& value_of) {
    auto& values = column<std::decay_t<decltype(value_of(0))>>(table, name);
    std::ranges::transform(order, std::back_inserter(values), value_of);
  };
  for (const auto& [name, stored] : {std::pair("from", "i"), {"to", "j"}}) {
    add(name, [&, &ends = pairs.integers(stored)](std::size_t k) { return names.at(ends[k] - 1); });
  }
  for (const char* name : {"partial_correlation", "lower", "upper", "p", "q"}) {
    add(name, [&numbers = pairs.numbers(name)](std::size_t k) { return numbers[k]; });
  }
  add("selected", [&selected = pairs.integers("selected")](std::size_t k) { return selected[k]; });
  return table;
}

std::optional<Figure> intervals_figure(const StoredTests& tests,
                                       const std::vector<std::string>& names) {
  std::vector<TestedPair> pairs = tests.pairs;
  std::erase_if(pairs, [](const TestedPair& pair) {
    return !std::isfinite(pair.partial_correlation + pair.lower + pair.upper);
  });
  if (pairs.empty()) {
    return std::nullopt;
  }
  std::ranges::stable_sort(pairs, std::greater(), [](const TestedPair& pair) {
    return std::abs(pair.partial_correlation);
  });
  pairs.resize(std::min(pairs.size(), kMostIntervals));
  std::ranges::stable_sort(pairs, std::greater(), &TestedPair::partial_correlation);

  Axis x{.label = "partial correlation"};
  Axis y;
  x.include(0);
  double widest = 0;
  for (const TestedPair& pair : pairs) {
    x.include(pair.lower);
    x.include(pair.upper);
    y.ticks.push_back(
        {-static_cast<double>(y.ticks.size()),
         fmt::format("{}{} – {}", pair.selected ? "" : "* ", shortened(names[pair.row], 16),
                     shortened(names[pair.column], 16))});
    widest = std::max(widest, text_width(y.ticks.back().label, 11));
  }
  y.include(0.3);
  y.include(y.ticks.back().value - 0.3);

  Plot plot("95% intervals", x, y, {380 + widest, 70 + 16.0 * pairs.size()});
  plot.panel().css_class = "intervals";
  plot.line({{0, y.low}, {0, y.high}}, {.colour = kFaintInk, .width = 1});
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const TestedPair& pair = pairs[k];
    const double row = y.ticks[k].value;
    const std::string_view colour =
        pair.partial_correlation > 0 ? kPositiveColour : kNegativeColour;
    plot.line({{pair.lower, row}, {pair.upper, row}}, {.colour = colour});
    draw_estimate(plot.panel(), plot.pixel({pair.partial_correlation, row}), colour,
                  !tests.has_q || tests.significant(pair),
                  fmt::format("{:.3f}, from {:.3f} to {:.3f}", pair.partial_correlation, pair.lower,
                              pair.upper));
  }

  Figure figure{.name = "edge-intervals",
                .title = "The strongest pairs, with their intervals",
                .caption = fmt::format(
                    "The {} with the largest partial correlations in the tests, which use no "
                    "penalty and so differ from the estimate. Each interval is for one pair, and "
                    "does not allow for choosing the largest.",
                    counted(std::ssize(pairs), "pair")),
                .panels = {plot.panel()}};
  if (tests.has_q) {
    figure.legend = {estimate_key("significant at " + tests.level(), true),
                     estimate_key("not significant", false)};
  }
  if (!std::ranges::all_of(pairs, &TestedPair::selected)) {
    figure.legend.push_back(key("* not an edge of the estimate", {}, Swatch::none));
  }
  return figure;
}

}  // namespace eagl::analysis
