#pragma once

#include <vector>

#include "analysis/blocks.hpp"
#include "analysis/figures/svg.hpp"

// The figures of a study. Each function returns none where the results have nothing to draw.
namespace eagl::analysis {

using Figures = std::vector<Figure>;

// For each block, box plots of every metric.
Figures distribution_figures(const Results& results, const std::vector<Block>& blocks);

// For each selector, its criterion against γ in the first replication of every setting.
Figures selection_figures(const Results& results, const std::vector<Block>& blocks);

// Frobenius error against n, on logarithmic axes, beside the rate 1/√n.
Figures convergence_figures(const Results& results, const std::vector<Block>& blocks);

// Every metric against a swept option.
Figures sweep_figures(const Results& results, const std::vector<Block>& blocks);

// Eigenvalues against γ, where estimates were stored at several γ.
Figures eigenvalue_figures(const Results& results, const std::vector<Block>& blocks);

Figures published_figures(const Results& results, const std::vector<Block>& blocks);

// Cumulative returns, and risk against reward.
Figures portfolio_figures(const Results& results, const std::vector<Block>& blocks);

Figures truth_figures(const Results& results);

// Gives each name one pen, in the order of first use, and keeps the legend of a figure.
class Pens {
 public:
  Pens(std::vector<std::string> names, Swatch swatch) : names_(std::move(names)), swatch_(swatch) {}

  Pen use(const std::string& name) {
    place_in(used_, name);
    return pen(place_in(names_, name));
  }

  std::vector<Panel> legend() {
    std::vector<Panel> keys;
    keys.reserve(used_.size());
    for (const std::string& name : used_) {
      keys.push_back(key(name, pen(place_in(names_, name)), swatch_));
    }
    return keys;
  }

 private:
  std::vector<std::string> names_;
  std::vector<std::string> used_;
  Swatch swatch_;
};

}  // namespace eagl::analysis
