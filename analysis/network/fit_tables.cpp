#include <algorithm>

#include "analysis/network/bootstrapped.hpp"
#include "analysis/network/comparison.hpp"
#include "analysis/network/graph_tables.hpp"
#include "analysis/network/nodes.hpp"
#include "analysis/network/outputs.hpp"
#include "core/estimators/registry.hpp"
#include "records/variable_column.hpp"

namespace eagl::analysis {
namespace {

// With more, the table of differences can have over a million rows.
constexpr int kMostVariablesComparedUnasked = 50;

std::string header_of(const LayerTable& declared, const std::string& separator) {
  std::string header = "from" + separator + "to";
  for (const Layer& layer : declared.layers) {
    header += separator + layer.name;
  }
  return header;
}

FitTable layers_output(const LayerTable& declared, const std::string& help, Message needs) {
  return {
      .name = declared.name,
      .header = header_of(declared, ","),
      .help = help,
      .build = [&declared](const StoredFit& fit) { return layers_table(fit.results, declared); },
      .needs = std::move(needs)};
}

std::vector<FitTable> list_tables() {
  const std::string tests_header = "from,to,partial_correlation,lower,upper,p,q,selected";
  const std::string nodes_header =
      "name,degree,strength,expected_influence,closeness,betweenness,block";
  std::vector<FitTable> tables = {
      {.name = "edges",
       .header = "from,to,precision,partial_correlation",
       .help = "The edges, with the strongest first.",
       .build = [](const StoredFit& fit) { return edges_table(fit.graph()); },
       .any_thread = true},
      {.name = "tests",
       .header = tests_header + ",penalised_partial_correlation",
       .help = "The unpenalised partial correlation, interval and p-value of each edge, and of "
               "each other significant pair.",
       .build = tests_table,
       .earlier_headers = {tests_header},
       .needs = compose("edge tests, and its summary says why it has none")},
      {.name = "nodes",
       .header = nodes_header +
                 ",predictability,bridge_strength,bridge_expected_influence,harmonic_closeness",
       .help = "The centralities, the community (in the column block) and the predictability of "
               "each variable.",
       .build =
           [](const StoredFit& fit) {
             return nodes_table(fit.graph(), fit.names, fit.predictability, fit.given_groups());
           },
       .any_thread = true,
       .slow = true,
       .earlier_headers = {nodes_header, nodes_header + ",harmonic_closeness"}}};

  // Resamplers and estimators declare their own.
  for (const Resampler& resampler : resamplers()) {
    if (const std::string& name = resampler.name; resampler.summarise != nullptr) {
      tables.push_back(
          {.name = name,
           .header = resampler.columns,
           .help = find_option(name)->help + '.',
           .build = [&name](const StoredFit& fit) { return fit.resampled(name).table; },
           .needs = needs_resamples(name)});
    }
  }
  tables.push_back({.name = "bootstrap_nodes",
                    .header = "name,statistic,value,lower,upper",
                    .help = "Each centrality, with its 95% bootstrap percentile range.",
                    .build = bootstrap_nodes_table,
                    .slow = true,
                    .needs = needs_resamples("bootstrap"),
                    .warns = true});
  tables.push_back({.name = "bootstrap_differences",
                    .header = "statistic,first,second,lower,upper",
                    .help = "For two edges or two nodes, the 95% bootstrap percentile range of the "
                            "first minus the second.",
                    .build = bootstrap_differences_table,
                    .slow = true,
                    .most_unasked = kMostVariablesComparedUnasked,
                    .needs = needs_resamples("bootstrap"),
                    .warns = true,
                    .labels = bootstrap_differences_labels,
                    .limit = bootstrap_differences_limit});
  for (const Estimator& estimator : estimators()) {
    for (const LayerTable& declared : estimator.layers) {
      const std::string help = "With method " + estimator.name +
                               ", a table of pairs of variables, with the columns " +
                               header_of(declared, ", ") + '.';
      tables.push_back(layers_output(declared, help, needs_option({"method", estimator.name})));
    }
  }
  tables.push_back(layers_output(kTemporalLayers,
                                 "With lags, the temporal network: each estimated or significant "
                                 "effect of an earlier value on a later one.",
                                 needs_option({"lags", "1"})));
  tables.push_back({.name = "networks",
                    .header = "network,name,n,edges",
                    .help = "With groups, each group's name and its numbers of rows and edges.",
                    .build = networks_table,
                    .of_networks = true,
                    .needs = needs_option({"by"})});
  tables.push_back(
      {.name = "differences",
       .header = "first,second,from,to,difference,lower,upper,p,q",
       .help =
           "With groups, the partial correlations of the first group minus those of the second.",
       .build = differences_table,
       .of_networks = true,
       .needs = needs_option({"by"})});
  tables.push_back(
      {.name = "comparison",
       .header = "first,second,statistic,value,p",
       .help =
           "With groups, tests of whether their networks differ anywhere, and in total strength.",
       .build = comparison_table,
       .of_networks = true,
       .needs = needs_option({"by"})});
  return tables;
}

}  // namespace

const std::vector<FitTable>& fit_tables() {
  static const std::vector<FitTable> tables = list_tables();
  return tables;
}

Table FitTable::make(const StoredFit& fit) const {
  if (!fit.has_estimate() || of_networks != fit.has_networks()) {
    return {};
  }
  return build(fit);
}

Table FitTable::make_with_names(const StoredFit& fit) const {
  Table table = make(fit);
  return table.empty() ? table : with_labels(std::move(table), labels_in(fit));
}

Table with_labels(Table table, const Strings& labels) {
  for (auto& named : table) {
    if (const Integers* places = variables_in(named)) {
      named.second = picked(labels, *places);
    }
  }
  return table;
}

Message FitTable::why_lacking(const StoredFit& fit) const {
  return fit.has_networks() && !of_networks ? belongs_to_one_network("table " + name)
                                            : compose("the table ", name, " needs ", needs);
}

}  // namespace eagl::analysis
