#include "analysis/network/nodes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/figures/plot.hpp"
#include "analysis/wording.hpp"
#include "core/inference/centrality.hpp"
#include "core/inference/communities.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kMostCentralRows = 40;
constexpr int kMostNodesWithPlottedPaths = 500;  // beyond, the paths would slow every report

Panel centrality_panel(const std::string& title, const std::string& label,
                       const std::vector<double>& values, const std::vector<int>& order,
                       const std::vector<std::string>& names) {
  Axis x{.label = label};
  Axis y;
  x.include(0);
  double widest = 0;
  for (const int variable : order) {
    x.include(values[variable]);
    y.ticks.push_back({-static_cast<double>(y.ticks.size()), shortened(names[variable], 18)});
    widest = std::max(widest, text_width(y.ticks.back().label, 11));
  }
  y.include(0);
  y.include(y.ticks.back().value);

  Plot plot(title, x, y, {220 + widest, 70 + 16.0 * order.size()});
  for (std::size_t k = 0; k < order.size(); ++k) {
    const Point at{values[order[k]], y.ticks[k].value};
    plot.line({{0, at.y}, at}, {.colour = kFaintInk, .width = 1});
    plot.marker(at, {}, fmt::format("{}: {:.3g}", names[order[k]], at.x), 3.5);
  }
  return plot.panel();
}

}  // namespace

Table nodes_table(const SparseSymmetric& precision, const std::vector<std::string>& names) {
  std::vector<Entry> edges = partial_correlations(precision);
  Centralities central = centralities(precision.size, edges);
  Integers block;
  for (const int community : find_communities(precision.size, std::move(edges)).community) {
    block.push_back(community + 1);
  }
  return {{"name", Strings(names.begin(), names.begin() + precision.size)},
          {"degree", Integers(central.degree.begin(), central.degree.end())},
          {"strength", std::move(central.strength)},
          {"expected_influence", std::move(central.expected_influence)},
          {"closeness", std::move(central.closeness)},
          {"betweenness", std::move(central.betweenness)},
          {"block", std::move(block)}};
}

SparseSymmetric partial_correlation_matrix(SparseSymmetric precision) {
  const std::vector<Entry> edges = partial_correlations(precision);
  auto edge = edges.begin();
  for (Entry& entry : precision.entries) {
    entry.value = entry.row == entry.column ? 1 : (edge++)->value;
  }
  return precision;
}

Figure centrality_figure(const SparseSymmetric& precision, const std::vector<std::string>& names) {
  const std::vector<Entry> edges = partial_correlations(precision);
  const bool paths = precision.size <= kMostNodesWithPlottedPaths;
  const Centralities central =
      paths ? centralities(precision.size, edges) : local_centralities(precision.size, edges);

  std::vector<int> order(precision.size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int k) { return central.strength[k]; });
  order.resize(std::min(order.size(), kMostCentralRows));

  Figure figure{.name = "centrality",
                .title = "How central each variable is",
                .caption = std::ssize(order) < precision.size
                               ? fmt::format("The {} of {} with the most strength.", order.size(),
                                             counted(precision.size, "variable"))
                               : "Variables are in order of strength."};
  const auto add = [&](const char* title, const char* label, const std::vector<double>& values) {
    figure.panels.push_back(centrality_panel(title, label, values, order, names));
  };
  add("Strength", "sum of |partial correlation|", central.strength);
  add("Expected influence", "sum of partial correlations", central.expected_influence);
  figure.caption += " Every edge of the estimate counts.";
  if (!paths) {
    return figure;
  }

  figure.caption += " On a path, an edge has the length 1 / |partial correlation|.";
  if (central.closeness.front() > 0) {
    add("Closeness", "1 / sum of distances", central.closeness);
  } else {
    figure.caption += " Closeness is 0 throughout, since some variables have no path between them.";
  }
  add("Betweenness", "shortest paths through it", central.betweenness);
  return figure;
}

}  // namespace eagl::analysis
