#include "analysis/network/edge_tests.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "analysis/network/edges.hpp"
#include "analysis/results/wording.hpp"
#include "core/inference/sample_tests.hpp"

namespace eagl::analysis {
namespace {

constexpr double kAboveInterval = 0.35;  // in rows, so that neither marker hides the other
constexpr Pen kPenalisedPen = {.colour = "#8a949e", .shape = Shape::diamond};

std::pair<int, int> stored_order(const TestedPair& pair) {
  return {pair.column, pair.row};
}

// Filled unless the test found the pair not to be significant.
void draw_estimate(Panel& panel, Point at, std::string_view colour, bool filled,
                   std::string_view tooltip = {}) {
  Paint& paint = panel.marker(at, 3.2, {.colour = filled ? colour : kWhite}, tooltip).paint;
  paint.stroke = colour;
  paint.width = 1.3;
}

}  // namespace

Panel estimate_key(const std::string& label, bool filled) {
  Panel panel = key(label, {.colour = {}}, Swatch::marker);
  draw_estimate(panel, {6, 9}, kInk, filled);
  return panel;
}

std::int64_t StoredTests::count_significant(bool selected) const {
  return std::ranges::count_if(pairs, [&](const TestedPair& pair) {
    return pair.selected == selected && significant(pair);
  });
}

TestedPair StoredTests::of(int a, int b) const {
  const std::pair wanted(std::max(a, b), std::min(a, b));
  const auto found = std::ranges::lower_bound(pairs, wanted, {}, stored_order);
  return found != pairs.end() && stored_order(*found) == wanted
             ? *found
             : TestedPair{a, b, NAN, NAN, NAN, NAN, NAN};
}

std::string fdr_text(double fdr) {
  const std::string percent = fmt::format("{:g}", 100 * fdr);
  const bool vowel = percent.starts_with('8') || percent == "11" || percent == "18";
  return fmt::format("{} {}% false discovery rate", vowel ? "an" : "a", percent);
}

std::string p_text(double p) {
  return p < 0.001 ? "< 0.001" : rounded(p, 3);
}

std::string significant_pairs(std::int64_t count) {
  return fmt::format("{} {} significant", counted(count, "pair"), count == 1 ? "is" : "are");
}

void require_pair(const std::string& table, std::int64_t i, std::int64_t j, std::int64_t size) {
  if (i < 1 || i >= j || j > size) {
    throw std::invalid_argument(
        fmt::format("the results are damaged: /{} has the pair ({}, {}) among {} variables", table,
                    i, j, size));
  }
}

double value_of_pair(const std::vector<Entry>& edges, int row, int column) {
  const auto found = std::ranges::lower_bound(edges, std::pair(column, row), {}, column_then_row);
  return found != edges.end() && found->row == row && found->column == column ? found->value : 0;
}

StoredTests read_tests(const Results& results, int size) {
  const Frame index = results.read("tests/index");
  if (index.size() == 0) {
    return {};
  }

  const std::string test = index.text("test").front();
  StoredTests tests{
      .fdr = index.number("fdr", 0), .has_q = !test.empty(), .description = describe_test(test)};
  const Frame stored = results.entries("tests", index, 0);
  const auto& i = stored.integers("i");
  const auto& j = stored.integers("j");
  const auto& value = stored.numbers("partial_correlation");
  const auto& lower = stored.numbers("lower");
  const auto& upper = stored.numbers("upper");
  const auto& p = stored.numbers("p");
  const auto& q = stored.numbers("q");
  const auto& selected = stored.integers("selected");
  for (std::size_t k = 0; k < stored.size(); ++k) {
    require_pair("tests", i[k], j[k], size);
    tests.pairs.push_back({.row = static_cast<int>(i[k] - 1),
                           .column = static_cast<int>(j[k] - 1),
                           .partial_correlation = value[k],
                           .lower = lower[k],
                           .upper = upper[k],
                           .p = p[k],
                           .q = q[k],
                           .selected = selected[k] != 0});
  }
  std::ranges::sort(tests.pairs, {}, stored_order);
  return tests;
}

Table layers_table(const Results& results, const LayerTable& declared) {
  const Frame index = results.read(declared.name + "/index");
  if (index.size() == 0) {
    return {};
  }
  const Frame pairs = results.entries(declared.name, index, 0);
  std::vector<std::size_t> order(pairs.size());
  std::iota(order.begin(), order.end(), 0);
  const char* size = pairs.has("lag") ? "partial_directed_correlation" : "partial_correlation";
  if ((pairs.has("p") || pairs.has("probability")) && pairs.has(size)) {
    const double sign = pairs.has("p") ? 1 : -1;
    const auto& score = pairs.numbers(pairs.has("p") ? "p" : "probability");
    const auto& partial = pairs.numbers(size);
    std::ranges::stable_sort(order, {}, [&](std::size_t k) {
      return std::pair(std::isnan(score[k]) ? 2 : sign * score[k], -std::abs(partial[k]));
    });
  }

  Table table;
  for (const auto& [name, stored] : {std::pair("from", "i"), {"to", "j"}}) {
    add_column(table, name, order,
               [&ends = pairs.integers(stored)](auto k) { return ends[k] - 1; });
  }
  for (const auto& [name, role, none] : declared.layers) {
    table.emplace_back(name, holds_integers(role) ? Column(picked(pairs.integers(name), order))
                                                  : Column(picked(pairs.numbers(name), order)));
  }
  return table;
}

std::string pair_label(const Strings& names, int row, int column) {
  constexpr std::size_t kLongestName = 16;
  return shortened(names[row], kLongestName) + " – " + shortened(names[column], kLongestName);
}

Plot intervals_plot(const std::string& title, const Strings& labels, const Doubles& values,
                    const std::string& axis) {
  Axis x{.label = axis};
  x.include(0);
  for (const double value : values) {
    x.include(value);
  }
  const Axis y = rows_axis(labels, 0.3);

  Plot plot(title, x, y, {380 + labels_width(y), 70 + 16.0 * labels.size()});
  plot.panel().css_class = "intervals";
  plot.line({{0, y.low}, {0, y.high}}, {.colour = kFaintInk, .width = 1});
  return plot;
}

Figure strongest_intervals(std::vector<Interval>& intervals, const std::string& title,
                           const std::string& axis) {
  std::ranges::stable_sort(intervals, std::greater(),
                           [](const Interval& interval) { return std::abs(interval.value); });
  intervals.resize(std::min(intervals.size(), kMostIntervals));
  std::ranges::stable_sort(intervals, std::greater(), &Interval::value);

  Doubles ends;
  for (const Interval& interval : intervals) {
    ends.insert(ends.end(), {interval.lower, interval.upper, interval.penalised});
  }
  Plot plot = intervals_plot(title, mapped(intervals, &Interval::label), ends, axis);
  for (std::size_t k = 0; k < intervals.size(); ++k) {
    const auto& [label, value, lower, upper, filled, penalised] = intervals[k];
    const double row = -static_cast<double>(k);
    const std::string_view colour = value > 0 ? kPositiveColour : kNegativeColour;
    plot.line({{lower, row}, {upper, row}}, {.colour = colour});
    plot.marker({penalised, row + kAboveInterval}, kPenalisedPen,
                fmt::format("penalised: {:.3f}", penalised), 2.6);
    draw_estimate(plot.panel(), plot.pixel({value, row}), colour, filled,
                  fmt::format("{:.3f}, from {:.3f} to {:.3f}", value, lower, upper));
  }
  return {.name = "edge-intervals",
          .title = "The strongest pairs, with their intervals",
          .panels = {plot.panel()}};
}

Figures intervals_figures(const StoredTests& tests, const std::vector<Entry>& edges,
                          const std::vector<std::string>& names) {
  std::vector<TestedPair> pairs = tests.pairs;
  std::erase_if(pairs, [](const TestedPair& pair) {
    return !std::isfinite(pair.partial_correlation + pair.lower + pair.upper);
  });
  if (pairs.empty()) {
    return {};
  }
  std::ranges::stable_sort(pairs, std::greater(), [](const TestedPair& pair) {
    return std::abs(pair.partial_correlation);
  });
  pairs.resize(std::min(pairs.size(), kMostIntervals));

  std::vector<Interval> intervals = mapped(pairs, [&](const TestedPair& pair) {
    return Interval{(pair.selected ? "" : "* ") + pair_label(names, pair.row, pair.column),
                    pair.partial_correlation,
                    pair.lower,
                    pair.upper,
                    !tests.has_q || tests.significant(pair),
                    value_of_pair(edges, pair.row, pair.column)};
  });
  Figure figure = strongest_intervals(intervals, "95% intervals");
  figure.caption = fmt::format(
      "The {} with the largest unpenalised partial correlations, which the tests use. The "
      "estimate's penalised values are nearer to zero, and may lie outside the intervals. The "
      "intervals are not adjusted for multiple comparisons, or for the selection of the largest "
      "values.",
      counted(std::ssize(pairs), "pair"));
  if (tests.has_q) {
    figure.legend = {estimate_key("unpenalised, significant at " + tests.level(), true),
                     estimate_key("unpenalised, not significant", false)};
  }
  figure.legend.push_back(key("penalised, as in the estimate", kPenalisedPen, Swatch::marker));
  if (!std::ranges::all_of(pairs, &TestedPair::selected)) {
    figure.legend.push_back(key("* not an edge of the estimate", {}, Swatch::none));
  }
  return {figure};
}

}  // namespace eagl::analysis
