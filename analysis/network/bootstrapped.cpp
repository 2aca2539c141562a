#include "analysis/network/bootstrapped.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "analysis/figures/matrix_cells.hpp"
#include "analysis/network/edges.hpp"
#include "analysis/network/node_figures.hpp"
#include "analysis/results/wording.hpp"
#include "core/inference/communities.hpp"
#include "core/inference/pair_estimates.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kMostEdgesInFigure = 60;
constexpr std::size_t kMostNodesInFigure = 40;

constexpr std::string_view kDifferentColour = "#2b3440";
constexpr std::string_view kAlikeColour = "#dfe3e8";

const Doubles& values_of_statistic(const Centralities& nodes, std::string_view name) {
  return nodes.*std::ranges::find(kNodeStatistics, name, &NodeStatistic::name)->values;
}

// The strongest, from the most positive to the most negative.
std::vector<Entry> compared_edges(const StoredFit& fit, std::size_t most) {
  std::vector<Entry> edges = strongest_edges(partial_correlations(fit.graph()), most);
  std::ranges::stable_sort(edges, std::greater(), &Entry::value);
  return edges;
}

std::vector<DrawnRange> differences_of_edges(const StoredFit& fit,
                                             const std::vector<Entry>& edges) {
  StoredResamples stored(fit.results.reader(), "bootstrap");
  return ranges_of_differences(draws_of_edges(stored, fit.precision.size, edges));
}

// `labels` has the place of each thing that was compared.
void append_differences(Table& table, std::int64_t statistic, const std::vector<int>& labels,
                        const std::vector<DrawnRange>& ranges) {
  Table part = {{"statistic", Integers(ranges.size(), statistic)},
                {"first", Integers()},
                {"second", Integers()},
                {"lower", Doubles()},
                {"upper", Doubles()}};
  Integers& first = column<std::int64_t>(part, "first");
  Integers& second = column<std::int64_t>(part, "second");
  Doubles& lower = column<double>(part, "lower");
  Doubles& upper = column<double>(part, "upper");
  for (Index i = 0; i < std::ssize(labels); ++i) {
    for (Index j = i + 1; j < std::ssize(labels); ++j) {
      first.push_back(labels[i]);
      second.push_back(labels[j]);
      lower.push_back(ranges[place_of_pair(i, j)].lower);
      upper.push_back(ranges[place_of_pair(i, j)].upper);
    }
  }
  append_rows(table, std::move(part));
}

// A row and a column for each thing, and its own value in colour on the diagonal.
Panel differences_panel(const std::string& title, const Strings& labels, const Doubles& values,
                        const std::vector<DrawnRange>& ranges, double side) {
  constexpr double kLargestCell = 24;
  constexpr double kTitleHeight = 22;
  const int count = static_cast<int>(labels.size());
  const double cell = std::min(side / count, kLargestCell);
  const double letters = std::min(0.85 * cell, 11.0);
  double margin = 0;
  double strongest = 0;
  for (int k = 0; k < count; ++k) {
    margin = std::max(margin, text_width(labels[k], letters) + 8);
    strongest = std::max(strongest, std::abs(values[k]));
  }
  side = cell * count;
  const Point corner{margin, margin + kTitleHeight};
  Panel panel{std::max(corner.x + side + 2, text_width(title, 14)), corner.y + side + 2,
              title + ": which pairs differ", "differences"};
  panel.title(title);
  panel.box(corner, {side, side}, kAlikeColour);

  MatrixCells different;
  each_pair(count, [&](int i, int j, Index place) {
    if (ranges[place].excludes_zero()) {
      different.emplace_back(i, j);
    }
  });
  fill_both_cells(panel, corner, cell, different, kDifferentColour);

  std::vector<Point> rules;
  for (int k = 0; k < count; ++k) {
    const Point at{corner.x + k * cell, corner.y + k * cell};
    panel
        .box(at, {cell, cell},
             tint(values[k] > 0 ? kPositiveColour : kNegativeColour,
                  values[k] == 0 ? 0 : std::lerp(0.15, 0.8, std::abs(values[k]) / strongest)))
        .text = fmt::format("{}: {:.3g}", labels[k], values[k]);
    label_row_and_column(panel, corner, (k + 0.5) * cell, labels[k], letters);
    rules.insert(rules.end(), {{at.x, corner.y},
                               {at.x, corner.y + side},
                               kGap,
                               {corner.x, at.y},
                               {corner.x + side, at.y},
                               kGap});
  }
  panel.line(std::move(rules), {.colour = kWhite, .width = 0.6});
  return panel;
}

// Without panels. `which` says what is compared.
Figure differences_figure(const StoredFit& fit, const std::string& name, const std::string& title,
                          const std::string& which) {
  const auto square = [](const char* label, std::string_view colour) {
    return key(label, {.colour = colour, .shape = Shape::square}, Swatch::marker);
  };
  return {
      .name = name,
      .title = title,
      .caption =
          fmt::format("{} A dark cell means that the 95% percentile interval of the difference, "
                      "from {}, excludes zero. There is no correction for multiple comparisons, so "
                      "some dark cells are due to chance. The diagonal shows each estimate, in "
                      "blue if it is positive and in orange if it is negative.",
                      which, counted(fit.results.reader().rows("bootstrap/index"), "resample")),
      .legend = {square("differ", kDifferentColour), square("no clear difference", kAlikeColour)}};
}

Figures node_difference_figures(const StoredFit& fit, const std::string& name,
                                const std::string& title, const Strings& statistics) {
  constexpr double kSideOfNodes = 440;
  if (!fit.has_bootstrap()) {
    return {};
  }
  const Centralities nodes = centralities_of(fit, 0);
  Figure figure = differences_figure(
      fit, name, title,
      fit.names.size() > kMostNodesInFigure
          ? fmt::format("Each panel compares its {} highest variables.", kMostNodesInFigure)
          : "The variables are in order, with the highest first.");
  for (const std::string& statistic : statistics) {
    const Doubles& values = values_of_statistic(nodes, statistic);
    const std::vector<int> order = largest_of(values, kMostNodesInFigure);
    if (std::ranges::all_of(order, [&](int k) { return values[k] == 0; })) {
      return {};
    }
    const Matrix& draws =
        std::ranges::find(fit.node_draws(), statistic, &NodeDraws::statistic)->draws;
    figure.panels.push_back(differences_panel(
        title_of_statistic(statistic),
        mapped(order, [&](int k) { return shortened(fit.names[k], 18); }), picked(values, order),
        ranges_of_differences(draws(Eigen::indexing::all, order)), kSideOfNodes));
  }
  return {figure};
}

}  // namespace

Table bootstrap_nodes_table(const StoredFit& fit) {
  if (!fit.has_bootstrap()) {
    return {};
  }
  const Centralities nodes = centralities_of(fit, kMostBootstrappedPathNodes);
  Table table;
  for (const auto& [statistic, draws] : fit.node_draws()) {
    for (int node = 0; node < fit.precision.size; ++node) {
      const auto [lower, upper] = range_of_draws(draws.col(node));
      append(table, "name", fit.names[node]);
      append(table, "statistic", statistic);
      append(table, "value", values_of_statistic(nodes, statistic)[node]);
      append(table, "lower", lower);
      append(table, "upper", upper);
    }
  }
  return table;
}

// The variables, then "edge" and the statistics of nodes, and then the edges.
Strings bootstrap_differences_labels(const StoredFit& fit) {
  Strings labels = fit.names;
  labels.emplace_back("edge");
  for (const NodeDraws& drawn : fit.node_draws()) {
    labels.emplace_back(drawn.statistic);
  }
  for (const Entry& edge : compared_edges(fit, kMostComparedEdges)) {
    labels.push_back(fit.names[edge.row] + "--" + fit.names[edge.column]);
  }
  return labels;
}

Table bootstrap_differences_table(const StoredFit& fit) {
  if (!fit.has_bootstrap()) {
    return {};
  }
  int label = static_cast<int>(fit.names.size());
  const std::vector<Entry> edges = compared_edges(fit, kMostComparedEdges);
  std::vector<int> edge_labels(edges.size());
  std::iota(edge_labels.begin(), edge_labels.end(),
            label + 1 + static_cast<int>(fit.node_draws().size()));
  Table table;
  append_differences(table, label, edge_labels, differences_of_edges(fit, edges));

  std::vector<int> nodes = largest_of(centralities_of(fit, 0).strength, kMostComparedNodes);
  std::ranges::sort(nodes);
  for (const NodeDraws& drawn : fit.node_draws()) {
    append_differences(table, ++label, nodes,
                       ranges_of_differences(drawn.draws(Eigen::indexing::all, nodes)));
  }
  return table;
}

std::string bootstrap_differences_limit(const StoredFit& fit) {
  Strings parts;
  if (const std::int64_t edges = edge_count(fit.graph());
      std::cmp_greater(edges, kMostComparedEdges)) {
    parts.push_back(fmt::format("the {} strongest of the {}", with_commas(kMostComparedEdges),
                                counted(edges, "edge")));
  }
  if (fit.names.size() > kMostComparedNodes) {
    parts.push_back(fmt::format("the {} variables with the highest strength", kMostComparedNodes));
  }
  return parts.empty() ? "" : "the bootstrapped differences cover only " + list_words(parts);
}

Figures edge_difference_figures(const StoredFit& fit) {
  constexpr double kSideOfEdges = 660;
  const std::vector<Entry> edges = compared_edges(fit, kMostEdgesInFigure);
  if (!fit.has_bootstrap() || edges.size() < 2) {
    return {};
  }
  const std::int64_t all = edge_count(fit.graph());
  Figure figure = differences_figure(
      fit, "edge-differences", "Which edges differ from each other",
      fmt::format("It compares {}the {}, from the most positive to the most negative.",
                  std::ssize(edges) < all ? fmt::format("the {} strongest of ", edges.size()) : "",
                  counted(all, "edge")));
  figure.panels = {differences_panel(
      "Edges",
      mapped(edges,
             [&](const Entry& edge) { return pair_label(fit.names, edge.row, edge.column); }),
      mapped(edges, &Entry::value), differences_of_edges(fit, edges), kSideOfEdges)};
  return {figure};
}

Figures centrality_difference_figures(const StoredFit& fit) {
  return node_difference_figures(fit, "centrality-differences",
                                 "Which variables differ in their centrality",
                                 {"strength", "expected_influence"});
}

Figures bridge_difference_figures(const StoredFit& fit) {
  return node_difference_figures(fit, "bridge-differences",
                                 "Which variables differ in their bridge centrality",
                                 {"bridge_strength", "bridge_expected_influence"});
}

}  // namespace eagl::analysis
