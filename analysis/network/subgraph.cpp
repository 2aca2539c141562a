#include "analysis/network/subgraph.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr int kCroppedNodes = 300;

}  // namespace

Subgraph subgraph_of(const Network& network, const std::vector<Entry>& edges,
                     std::size_t most_edges, const std::vector<int>& wanted) {
  Subgraph part;
  std::vector<int> place(network.size, -1);
  const auto add = [&](int variable) {
    if (place[variable] < 0) {
      place[variable] = static_cast<int>(part.variables.size());
      part.variables.push_back(variable);
      part.community.push_back(network.community[variable]);
    }
    return place[variable];
  };

  const bool whole = network.size <= kMostDrawnNodes;
  int most_nodes = whole ? kMostDrawnNodes : kCroppedNodes;
  if (!whole && !wanted.empty()) {
    std::ranges::for_each(wanted, add);
    most_nodes = static_cast<int>(wanted.size());
  }
  for (const auto& [a, b, value] : edges) {
    const int fresh = (place[a] < 0 ? 1 : 0) + (place[b] < 0 ? 1 : 0);
    if (part.edges.size() < most_edges && std::ssize(part.variables) + fresh <= most_nodes) {
      part.edges.push_back({add(a), add(b), value});
    }
  }
  for (int variable = 0; variable < network.size && whole; ++variable) {
    add(variable);
  }
  std::ranges::stable_sort(part.edges, std::greater(),
                           [](const Entry& edge) { return std::abs(edge.value); });
  return part;
}

std::string extent_of(const Subgraph& part, const Network& network) {
  if (std::ssize(part.edges) == network.edge_count) {
    return counted(network.edge_count, "edge");
  }
  if (std::ssize(part.variables) < network.size) {
    return fmt::format("{} of {}", with_commas(std::ssize(part.edges)),
                       counted(network.edge_count, "edge"));
  }
  return fmt::format("the {} of {}", counted(std::ssize(part.edges), "strongest edge"),
                     with_commas(network.edge_count));
}

}  // namespace eagl::analysis
