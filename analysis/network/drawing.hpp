#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/figures/svg.hpp"
#include "analysis/network/saved_layout.hpp"
#include "analysis/network/stored_fit.hpp"

namespace eagl::analysis {

enum class NodeLabels { names, numbers, none };

struct DrawingOptions {
  double threshold = 0;              // edges up to this size are left out; no node moves for it
  std::optional<double> edge_scale;  // the size that is drawn widest; by default the largest
  NodeLabels labels = NodeLabels::names;

  // Matched by name. Its other places stay empty, and variables that it lacks are fitted in. A
  // network that is too large to draw whole is drawn with the layout's variables.
  SavedLayout layout;
};

struct Drawing {
  Figure figure;
  SavedLayout layout;  // the one that was given, and then the other nodes
  std::vector<std::string> warnings;
};

// The strongest edges, with the marks that the page's script needs. Throws std::invalid_argument
// for a layout that has none of the variables.
Drawing draw_network(const StoredFit& fit, const DrawingOptions& options = {});

// Partial correlations, a community after a community. A large matrix is binned.
Figure heat_map_figure(const Network& network, const std::vector<std::string>& names);

}  // namespace eagl::analysis
