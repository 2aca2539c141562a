#include "analysis/network/network.hpp"

#include <cmath>

#include "analysis/results/descriptive.hpp"
#include "analysis/results/lists.hpp"
#include "core/inference/communities.hpp"

namespace eagl::analysis {

Network network_of(const SparseSymmetric& precision) {
  Network network{.size = precision.size, .edges = partial_correlations(precision)};
  std::vector<Entry>& edges = network.edges;
  std::erase_if(edges, [](const Entry& edge) { return !std::isfinite(edge.value); });
  network.edge_count = std::ssize(edges);
  network.degree.resize(network.size);

  for (const Entry& edge : edges) {
    ++network.degree[edge.row];
    ++network.degree[edge.column];
    network.negative_count += edge.value < 0 ? 1 : 0;
  }
  network.deviation = deviation_of(mapped(edges, &Entry::value));

  edges = strongest_edges(std::move(edges), kMostCommunityEdges);
  Communities found = find_communities(network.size, edges);
  network.communities = std::move(found.members);
  network.community = std::move(found.community);
  return network;
}

}  // namespace eagl::analysis
