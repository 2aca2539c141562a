#include "analysis/network/nodes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/figures/plot.hpp"
#include "analysis/results/frame.hpp"
#include "analysis/results/wording.hpp"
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
  x.include(0);
  for (const int variable : order) {
    x.include(values[variable]);
  }
  const Axis y = rows_axis(mapped(order, [&](int k) { return shortened(names[k], 18); }), 0);

  Plot plot(title, x, y, {220 + labels_width(y), 70 + 16.0 * order.size()});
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
  Integers block = mapped(find_communities(precision.size, std::move(edges)).community,
                          [](std::int64_t community) { return community + 1; });
  return {{"name", Strings(names.begin(), names.begin() + precision.size)},
          {"degree", Integers(central.degree.begin(), central.degree.end())},
          {"strength", std::move(central.strength)},
          {"expected_influence", std::move(central.expected_influence)},
          {"closeness", std::move(central.closeness)},
          {"betweenness", std::move(central.betweenness)},
          {"block", std::move(block)},
          {"harmonic_closeness", std::move(central.harmonic_closeness)}};
}

Table edges_table(const SparseSymmetric& precision) {
  std::vector<std::pair<Entry, double>> edges;  // with the partial correlation
  edges.reserve(edge_count(precision));
  for (const auto correlations = partial_correlations(precision);
       const Entry& entry : precision.entries) {
    if (entry.row != entry.column) {
      edges.emplace_back(entry, correlations[edges.size()].value);
    }
  }
  std::ranges::stable_sort(edges, std::greater(), [](const auto& edge) {
    return std::isnan(edge.second) ? 0 : std::abs(edge.second);
  });

  Table table;
  add_column(table, "from", edges, [](const auto& edge) { return edge.first.row; });
  add_column(table, "to", edges, [](const auto& edge) { return edge.first.column; });
  add_column(table, "precision", edges, [](const auto& edge) { return edge.first.value; });
  add_column(table, "partial_correlation", edges, [](const auto& edge) { return edge.second; });
  return table;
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
    add("Harmonic closeness", "sum of 1 / distance", central.harmonic_closeness);
    figure.caption +=
        " Some variables have no path between them, which makes every closeness 0, so harmonic "
        "closeness is shown in its place.";
  }
  add("Betweenness", "shortest paths through it", central.betweenness);
  return figure;
}

}  // namespace eagl::analysis
