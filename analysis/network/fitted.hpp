#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "analysis/network/edge_tests.hpp"
#include "analysis/network/groups.hpp"
#include "analysis/network/network.hpp"
#include "analysis/results.hpp"

namespace eagl::analysis {

// What a fit's report and its drawing rest on.
struct FittedNetwork {
  SparseSymmetric precision;
  Network network;
  std::vector<std::string> names;
  Groups groups;
  bool users_groups = false;  // if not, the groups are the network's blocks
  StoredTests tests;
};

// None if the fit gave no estimate. Without a file, the groups are those that the fit was given.
std::optional<FittedNetwork> fitted_network(const Results& results,
                                            const std::filesystem::path& groups_file);

}  // namespace eagl::analysis
