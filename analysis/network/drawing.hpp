#pragma once

#include <string>
#include <vector>

#include "analysis/figures/svg.hpp"
#include "analysis/network/groups.hpp"

namespace eagl::analysis {

inline constexpr std::string_view kPositiveColour = "#0072b2";
inline constexpr std::string_view kNegativeColour = "#d55e00";

// The strongest edges, with the marks that the page's script needs.
Figure network_figure(const Network& network, const std::vector<std::string>& names,
                      const Groups& groups);

// Partial correlations, a community after a community. A large matrix is binned.
Figure heat_map_figure(const Network& network, const std::vector<std::string>& names);

}  // namespace eagl::analysis
