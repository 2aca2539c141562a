#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/study/export.hpp"
#include "cli/results_input.hpp"

namespace eagl::cli {

struct ExportFlags : ResultsFlags {
  std::string what;
  std::string figure;
  std::string axis;
  std::vector<std::string> metrics;
  std::string format;
  std::string network;
  analysis::Choice choice;
  std::optional<double> width;

  // For the network alone.
  std::optional<double> threshold;
  std::optional<double> edge_scale;
  std::string labels;
  std::string layout;
  std::string save_layout;
  std::string key;

  bool draws_network() const { return !figure.empty() && analysis::draws_nodes(figure); }
  bool draws() const { return !figure.empty() || !axis.empty(); }
};

}  // namespace eagl::cli
