#include "analysis/network/sheets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kListedEdges = 20;
constexpr std::size_t kListedBlocks = 21;
constexpr std::size_t kListedMembers = 14;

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

}  // namespace

Sheet edges_sheet(const StoredFit& fit) {
  const Network& network = fit.network();
  const StoredTests& tests = fit.tests();
  const std::size_t count = std::min(kListedEdges, network.edges.size());
  Sheet sheet{
      .title = fmt::format("{} of {}", count, counted(network.edge_count, "edge")),
      .header = {{"from"}, {"to"}, {"partial correlation"}},
      .legend =
          "A partial correlation is that of two variables once all the others are held fixed.",
      .left_columns = 2};
  for (std::size_t k = 0; k < count; ++k) {
    const Entry& edge = network.edges[k];
    sheet.rows.push_back(
        {{fit.names[edge.row]}, {fit.names[edge.column]}, {rounded(edge.value, 3)}});
    if (tests.has_q) {
      const TestedPair test = tests.of(edge.row, edge.column);
      const bool tested = !std::isnan(test.lower);
      sheet.rows.back().insert(
          sheet.rows.back().end(),
          {{tested ? rounded(test.partial_correlation, 3) : ""},
           {tested ? rounded(test.lower, 3) + " to " + rounded(test.upper, 3) : ""},
           {.text = p_text(test.q), .best = tests.significant(test)}});
    } else if (fit.posterior) {
      sheet.rows.back().push_back(
          {probability_text(fit.posterior->probability(edge.row, edge.column))});
    }
  }
  if (fit.posterior) {
    sheet.header.push_back({"probability"});
  }
  if (tests.has_q) {
    sheet.header.back() = {"penalised"};
    sheet.add_columns({"unpenalised", "95% interval", "q"});
    sheet.legend += fmt::format(
        " The penalised value is the estimate's, which is shrunk towards zero. The interval and q "
        "belong to the unpenalised value. q is the lowest false discovery rate at which the edge "
        "is significant, and is in bold if it is at most {:g}.",
        tests.fdr);
  }
  return sheet;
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
      "A block is a community of variables that are more strongly connected to each other than to "
      "the rest (Louvain method). Its most strongly connected members are listed first. Blocks "
      "describe this estimate, and are not a test.";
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

}  // namespace eagl::analysis
