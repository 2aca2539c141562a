#pragma once

#include <string>
#include <vector>

#include "analysis/network/canvas.hpp"
#include "analysis/network/stored_fit.hpp"

namespace eagl::analysis {

// The strongest edges, with the marks that the page's script needs. Throws std::invalid_argument
// for a layout that has none of the variables.
Drawing draw_network(const StoredFit& fit, DrawingOptions options = {});

// The figure "network" or "temporal", or for an empty name the one that shows the most. The first
// sets several networks side by side. Throws std::invalid_argument if the fit has no such figure.
Drawing draw_fit(const StoredFit& fit, const std::string& figure, const DrawingOptions& options);

// For figures of several networks: the panel of one, and the keys to its edges.
Panel network_panel(Canvas& canvas, const std::string& title, const StoredFit& fit,
                    const EdgeScale& scale);
std::vector<Panel> evidence_keys(const StoredFit& fit, const EdgeScale& scale);

// Partial correlations, a community after a community. A large matrix is binned.
Figure heat_map_figure(const Network& network, const std::vector<std::string>& names);

}  // namespace eagl::analysis
