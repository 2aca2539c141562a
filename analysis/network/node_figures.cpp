#include "analysis/network/node_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/figures/plot.hpp"
#include "analysis/results/wording.hpp"
#include "core/inference/communities.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kMostCentralRows = 40;
constexpr int kMostNodesWithPlottedPaths = 500;  // beyond, the paths would slow every report

// The rows and the networks that all panels of a figure share.
class NodeChart {
 public:
  // The variables are in order of the mean of `leading` over the networks.
  NodeChart(const StoredFit& fit, Doubles Centralities::*leading, int most_path_nodes) : fit_(fit) {
    for (const StoredPart& part : fit.networks()) {
      if (networks_.size() < kColours && part.fit.has_estimate()) {
        networks_.push_back({&part.fit, part.name, centralities_of(part.fit, most_path_nodes)});
      }
    }
    if (!fit.has_networks()) {
      networks_.push_back({&fit, "", centralities_of(fit, most_path_nodes)});
    }
    Doubles totals(fit.names.size());
    for (const Charted& network : networks_) {
      std::ranges::transform(totals, network.nodes.*leading, totals.begin(), std::plus());
    }
    order_ = largest_of(totals, kMostCentralRows);
    is_blank_ = order_.empty() || totals[order_.front()] == 0;
  }

  bool is_blank() const { return is_blank_; }

  // Whether the first variable has a positive value in every network.
  bool has(Doubles Centralities::*values) const {
    return std::ranges::all_of(networks_,
                               [&](const Charted& one) { return (one.nodes.*values)[0] > 0; });
  }

  Panel panel(std::string_view statistic, const std::string& label,
              Doubles Centralities::*values) const;

  // With its caption begun, and its legend.
  Figure figure(const std::string& name, const std::string& title, const char* leading) const;

 private:
  struct Charted {
    const StoredFit* fit;
    std::string name;
    Centralities nodes;
  };

  // For each row, or nothing if the statistic has no draws.
  std::vector<DrawnRange> ranges(const Charted& network, std::string_view statistic) const {
    const std::vector<NodeDraws>& all = network.fit->node_draws();
    const auto found = std::ranges::find(all, statistic, &NodeDraws::statistic);
    return found == all.end()
               ? std::vector<DrawnRange>()
               : mapped(order_, [&](int node) { return range_of_draws(found->draws.col(node)); });
  }

  const StoredFit& fit_;
  std::vector<Charted> networks_;
  std::vector<int> order_;
  bool is_blank_ = true;
};

Panel NodeChart::panel(std::string_view statistic, const std::string& label,
                       Doubles Centralities::*values) const {
  constexpr double kSpreadInRow = 0.5;  // of the networks' markers, as a share of its height
  const auto all_ranges =
      mapped(networks_, [&](const Charted& one) { return ranges(one, statistic); });
  Axis x{.label = label};
  x.include(0);
  for (std::size_t k = 0; k < networks_.size(); ++k) {
    for (const int variable : order_) {
      x.include((networks_[k].nodes.*values)[variable]);
    }
    for (const auto& [lower, upper] : all_ranges[k]) {
      x.include(lower);
      x.include(upper);
    }
  }
  const Axis y = rows_axis(mapped(order_, [&](int k) { return shortened(fit_.names[k], 18); }), 0);

  const auto count = static_cast<double>(networks_.size());
  Plot plot(title_of_statistic(statistic), x, y,
            {220 + labels_width(y), 70 + (13 + 3 * count) * static_cast<double>(order_.size())});
  for (std::size_t k = 0; k < networks_.size(); ++k) {
    const Pen own = count > 1 ? pen(k) : Pen();
    for (std::size_t row = 0; row < order_.size(); ++row) {
      const Point at{(networks_[k].nodes.*values)[order_[row]],
                     y.ticks[row].value + kSpreadInRow * (0.5 - (k + 0.5) / count)};
      if (!all_ranges[k].empty()) {
        plot.line({{all_ranges[k][row].lower, at.y}, {all_ranges[k][row].upper, at.y}}, own);
      } else if (count == 1) {
        plot.line({{0, at.y}, at}, {.colour = kFaintInk, .width = 1});
      }
      plot.marker(at, own, fmt::format("{}: {:.3g}", fit_.names[order_[row]], at.x),
                  count > 1 ? 3 : 3.5);
    }
  }
  return plot.panel();
}

Figure NodeChart::figure(const std::string& name, const std::string& title,
                         const char* leading) const {
  Figure figure{.name = name,
                .title = title,
                .caption = order_.size() < fit_.names.size()
                               ? fmt::format("The {} of {} with the highest {}.", order_.size(),
                                             counted(std::ssize(fit_.names), "variable"), leading)
                               : fmt::format("Variables are in order of {}.", leading)};
  if (fit_.has_bootstrap()) {
    figure.caption +=
        " A line covers the middle 95% of the resamples. It shows how stable the value is, and is "
        "not a confidence interval.";
  }
  for (std::size_t k = 0; k < networks_.size() && fit_.has_networks(); ++k) {
    figure.legend.push_back(key(networks_[k].name, pen(k), Swatch::marker));
  }
  if (fit_.has_networks()) {
    figure.caption +=
        " This figure does not test for differences between groups: a larger group tends to get "
        "more edges";
    if (fit_.results.rows().has("gamma_joint")) {
      figure.caption += ", and fitting the groups together has made them more alike";
    }
    figure.caption += '.';
  } else if (fit_.has_lags()) {
    figure.caption += " This is the contemporaneous network.";
  }
  if (networks_.size() < fit_.networks().size()) {
    figure.caption += fmt::format(" Only the first {} groups are drawn.", networks_.size());
  }
  return figure;
}

}  // namespace

Centralities centralities_of(const StoredFit& fit, int most_path_nodes) {
  const int size = fit.precision.size;
  const std::vector<Entry> edges = partial_correlations(fit.graph());
  Centralities nodes =
      size <= most_path_nodes ? centralities(size, edges) : local_centralities(size, edges);
  add_bridges(edges, groups_for_bridges(fit.given_groups(), size, edges), nodes);
  return nodes;
}

std::vector<int> largest_of(const Doubles& values, std::size_t most) {
  std::vector<int> order;
  for (int k = 0; k < std::ssize(values); ++k) {
    if (!std::isnan(values[k])) {
      order.push_back(k);
    }
  }
  std::ranges::stable_sort(order, std::greater(), [&](int k) { return values[k]; });
  order.resize(std::min(order.size(), most));
  return order;
}

std::string title_of_statistic(std::string_view name) {
  std::string title = capitalized(std::string(name));
  std::ranges::replace(title, '_', ' ');
  return title;
}

Figures centrality_figures(const StoredFit& fit) {
  const NodeChart chart(fit, &Centralities::strength, kMostNodesWithPlottedPaths);
  if (chart.is_blank()) {
    return {};
  }
  Figure figure = chart.figure("centrality", "How central each variable is", "strength");
  figure.caption += " All edges of the estimate are included, however weak.";
  figure.panels = {chart.panel("strength", "sum of |partial correlation|", &Centralities::strength),
                   chart.panel("expected_influence", "sum of partial correlations",
                               &Centralities::expected_influence)};
  if (fit.precision.size > kMostNodesWithPlottedPaths) {
    return {figure};
  }

  figure.caption += " For shortest paths, the length of an edge is 1 / |partial correlation|.";
  if (chart.has(&Centralities::closeness)) {
    figure.panels.push_back(
        chart.panel("closeness", "1 / sum of distances", &Centralities::closeness));
  } else {
    figure.panels.push_back(chart.panel("harmonic_closeness", "sum of 1 / distance",
                                        &Centralities::harmonic_closeness));
    figure.caption +=
        " Some variables have no path between them, which makes every closeness 0, so harmonic "
        "closeness is shown in its place.";
  }
  figure.panels.push_back(
      chart.panel("betweenness", "shortest paths through it", &Centralities::betweenness));
  return {figure};
}

// Each of several networks has blocks of its own, so their bridges compare only with given groups.
Figures bridge_figures(const StoredFit& fit) {
  const NodeChart chart(fit, &Centralities::bridge_strength, 0);
  if (chart.is_blank() || (fit.has_networks() && !fit.has_groups())) {
    return {};
  }
  Figure figure = chart.figure("bridges", "How strongly each variable links to other groups",
                               "bridge strength");
  figure.caption += fit.has_groups() ? " Only the edges between the given groups count."
                                     : " No groups were given, so only the edges between blocks "
                                       "(the communities found in the network) count.";
  figure.panels = {chart.panel("bridge_strength", "sum of |partial correlation|",
                               &Centralities::bridge_strength),
                   chart.panel("bridge_expected_influence", "sum of partial correlations",
                               &Centralities::bridge_expected_influence)};
  return {figure};
}

}  // namespace eagl::analysis
