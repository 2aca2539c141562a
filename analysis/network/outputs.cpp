#include "analysis/network/outputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/figures/plot.hpp"
#include "analysis/network/comparison.hpp"
#include "analysis/network/drawing.hpp"
#include "analysis/network/nodes.hpp"
#include "analysis/network/temporal.hpp"
#include "analysis/results/wording.hpp"
#include "core/estimators/registry.hpp"
#include "records/variable_column.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kListedEdges = 20;
constexpr std::size_t kListedBlocks = 21;
constexpr std::size_t kListedMembers = 14;

Sheet edges_sheet(const StoredFit& fit) {
  const Network& network = fit.network();
  const StoredTests& tests = fit.tests();
  const std::size_t count = std::min(kListedEdges, network.edges.size());
  Sheet sheet{.title = fmt::format("{} of {}", count, counted(network.edge_count, "edge")),
              .header = {{"from"}, {"to"}, {"partial correlation"}},
              .legend = "The correlation of two variables once all the others are held fixed.",
              .left_columns = 2};
  for (std::size_t k = 0; k < count; ++k) {
    const Entry& edge = network.edges[k];
    sheet.rows.push_back(
        {{fit.names[edge.row]}, {fit.names[edge.column]}, {rounded(edge.value, 3)}});
    if (tests.has_q) {
      const double q = tests.q(edge.row, edge.column);
      sheet.rows.back().push_back({.text = p_text(q), .best = q <= tests.fdr});
    } else if (fit.posterior) {
      sheet.rows.back().push_back(
          {probability_text(fit.posterior->probability(edge.row, edge.column))});
    }
  }
  if (fit.posterior) {
    sheet.header.push_back({"probability"});
  }
  if (tests.has_q) {
    sheet.header.push_back({"q"});
    sheet.legend += fmt::format(
        " q is the lowest false discovery rate at which the edge is significant, and is bold up to "
        "{:g}.",
        tests.fdr);
  }
  return sheet;
}

std::string main_group(const std::vector<int>& members, const Groups& groups) {
  std::vector<int> sizes(groups.names.size());
  for (const int member : members) {
    if (groups.group[member] >= 0) {
      ++sizes[groups.group[member]];
    }
  }
  const auto most = std::ranges::max_element(sizes);
  return *most == 0 ? "" : fmt::format("{} ({})", groups.names[most - sizes.begin()], *most);
}

Sheet blocks_sheet(const StoredFit& fit) {
  const Network& network = fit.network();
  std::vector<double> strength(network.size);
  for (const auto& [a, b, value] : network.edges) {
    const double within = network.community[a] == network.community[b] ? std::abs(value) : 0;
    strength[a] += within;
    strength[b] += within;
  }

  const std::size_t count = std::min(kListedBlocks, network.communities.size());
  Sheet sheet{count < network.communities.size()
                  ? fmt::format("The {} largest of {} blocks", count, network.communities.size())
                  : counted(count, "block"),
              {{"block"}, {"size"}, {"members"}}};
  sheet.legend =
      "A block is more strongly joined within than to the rest (Louvain modularity), and its most "
      "strongly tied members come first. Blocks describe this estimate, and are not a test.";
  for (std::size_t k = 0; k < count; ++k) {
    std::vector<int> members = network.communities[k];
    std::ranges::stable_sort(members, std::greater(), [&](int member) { return strength[member]; });
    sheet.rows.push_back({{std::to_string(k + 1)},
                          {std::to_string(members.size())},
                          {some_of(picked(fit.names, members), kListedMembers)}});
    if (fit.has_groups()) {
      sheet.rows.back().push_back({main_group(members, fit.groups())});
    }
  }
  if (fit.has_groups()) {
    sheet.header.push_back({"main group"});
  }
  sheet.left_columns = sheet.header.size();
  return sheet;
}

std::string network_controls(const StoredFit& fit) {
  const double deviation = fit.network().deviation;
  const bool has_rule = !std::isnan(deviation);
  return fill("network.html", {{"rule", fmt::format("{:.6g}", has_rule ? 2 * deviation : 0)},
                               {"disabled", has_rule ? "" : "disabled"}});
}

// A large network is drawn with only the variables that have edges.
bool drawable(const StoredFit& fit) {
  return fit.precision.size <= kMostDrawnNodes || fit.results.rows().integers("edges")[0] > 0;
}

FitTable layers_output(const LayerTable& declared, const std::string& help) {
  std::string header = "from,to";
  for (const Layer& layer : declared.layers) {
    header += ',' + layer.name;
  }
  return {declared.name, header, help, {}, [&declared](const StoredFit& fit) {
            return layers_table(fit.results, declared);
          }};
}

std::vector<FitTable> list_tables() {
  std::vector<FitTable> tables = {
      {.name = "edges",
       .header = "from,to,precision,partial_correlation",
       .help = "The edges, with the strongest first.",
       .from_estimate = [](const auto& precision, const auto&) { return edges_table(precision); }},
      layers_output(kTestLayers, "The tests of each edge and of each other significant pair."),
      {.name = "nodes",
       .header =
           "name,degree,strength,expected_influence,closeness,betweenness,block,harmonic_closeness",
       .help = "The centralities and the block of each variable.",
       .from_estimate = nodes_table,
       .slow = true,
       .earlier_header = "name,degree,strength,expected_influence,closeness,betweenness,block"}};

  // Resamplers and estimators declare their own.
  for (const Resampler& resampler : resamplers()) {
    if (const std::string& name = resampler.name; resampler.summarise != nullptr) {
      tables.push_back({name,
                        resampler.columns,
                        find_option(name)->help + '.',
                        {},
                        [&name](const StoredFit& fit) { return fit.resampled(name).table; }});
    }
  }
  for (const Estimator& estimator : estimators()) {
    for (const LayerTable& declared : estimator.layers) {
      tables.push_back(layers_output(declared, "Values that method " + estimator.name + " gives."));
    }
  }
  tables.push_back(layers_output(
      kTemporalLayers, "With lags, each estimated or significant effect of an earlier value."));
  tables.push_back({.name = "networks",
                    .header = "network,name,n,edges",
                    .help = "With groups, the size of each.",
                    .from_store = networks_table,
                    .of_networks = true});
  tables.push_back(
      {.name = "differences",
       .header = "first,second,from,to,difference,lower,upper,p,q",
       .help = "With groups, the first one's partial correlations less the second one's.",
       .from_store = differences_table,
       .of_networks = true});
  tables.push_back({.name = "comparison",
                    .header = "first,second,statistic,value,p",
                    .help = "With groups, the tests of structure and of total strength.",
                    .from_store = comparison_table,
                    .of_networks = true});
  return tables;
}

}  // namespace

const std::vector<FitTable>& fit_tables() {
  static const std::vector<FitTable> tables = list_tables();
  return tables;
}

const std::vector<FitFigure>& fit_figures() {
  using Fit = const StoredFit&;
  using enum FitFigure::Scope;
  static const std::vector<FitFigure> figures = {
      {.section = "Networks",
       .draw =
           [](Fit fit) { return drawable(fit) ? Figures{draw_networks(fit).figure} : Figures(); },
       .sheet = networks_sheet,
       .scope = networks},
      {.section = "Differences", .draw = differences_figures, .scope = networks},
      {.section = "Over time",
       .draw =
           [](Fit fit) { return drawable(fit) ? Figures{draw_temporal(fit).figure} : Figures(); },
       .sheet = temporal_sheet,
       .scope = lags},
      {.section = "Network",
       .needs_edges = true,
       .draw = [](Fit fit) { return Figures{draw_network(fit).figure}; },
       .controls = network_controls},
      {.section = "Probabilities",
       .draw =
           [](Fit fit) {
             return fit.posterior ? Figures{probabilities_figure(*fit.posterior, fit.names)}
                                  : Figures();
           }},
      {.section = "Strongest edges",
       .draw =
           [](Fit fit) {
             return fit.posterior ? credible_figures(*fit.posterior, fit.names)
                                  : intervals_figures(fit.tests(), fit.names);
           }},
      {.section = "Strongest edges", .needs_edges = true, .sheet = edges_sheet},
      {.section = "Centrality",
       .needs_edges = true,
       .draw = [](Fit fit) { return Figures{centrality_figure(fit.graph(), fit.names)}; }},
      {.section = "Blocks",
       .needs_edges = true,
       .draw = [](Fit fit) { return Figures{heat_map_figure(fit.network(), fit.names)}; },
       .sheet = blocks_sheet},
      {.section = "Resampling", .draw = resampling_figures},
      {.section = "Selection",
       .draw = [](Fit fit) { return selection_figures(fit.results, lineups_of(fit.results)); },
       .scope = all}};
  return figures;
}

bool FitFigure::suits(const StoredFit& fit) const {
  const bool in_scope = scope == Scope::all || (fit.has_networks()     ? scope == Scope::networks
                                                : scope == Scope::lags ? fit.has_lags()
                                                                       : scope == Scope::network);
  return in_scope && !(needs_edges && fit.network().edges.empty());
}

Table FitTable::make(const StoredFit& fit) const {
  if (!fit.has_estimate() || of_networks != fit.has_networks()) {
    return {};
  }
  return from_estimate ? from_estimate(fit.graph(), fit.names) : from_store(fit);
}

Table FitTable::make_with_names(const StoredFit& fit) const {
  Table table = make(fit);
  for (auto& named : table) {
    if (const Integers* variables = variables_in(named)) {
      named.second = picked(fit.names, *variables);
    }
  }
  return table;
}

}  // namespace eagl::analysis
