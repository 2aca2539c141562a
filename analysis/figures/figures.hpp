#pragma once

#include <vector>

#include "analysis/figures/svg.hpp"
#include "analysis/measures.hpp"
#include "analysis/sweeps.hpp"

// The figures of a study. Each function returns none where the results have nothing to draw.
namespace eagl::analysis {

using Figures = std::vector<Figure>;

// The whole study in a few panels, by its lead_measure(). There must be a block.
Figure overview_figure(const Results& results, const std::vector<Block>& blocks);

// For each block, box plots of the measures.
Figures distribution_figures(const Results& results, const std::vector<Block>& blocks,
                             const std::vector<Measure>& measures);

// One measure, with a panel for each block.
Figure box_plots(const Results& results, const std::vector<Block>& blocks, const Measure& measure);

// For each selector, its criterion against γ in the first replication of every setting.
Figures selection_figures(const Results& results, const std::vector<Block>& blocks);

// Frobenius error against n, on logarithmic axes, beside the rate 1/√n.
Figures convergence_figures(const Results& results, const std::vector<Block>& blocks);

// The measures against n, p or an option, with a panel for each combination of all else. It has
// no panels if the quantity does not vary.
Figure sweep_figure(const Results& results, const std::vector<Block>& blocks,
                    const Quantity& quantity, const std::vector<Measure>& measures);

// For each block, the measures against an option that its methods sweep.
Figures method_sweep_figures(const Results& results, const std::vector<Block>& blocks,
                             const std::vector<Measure>& measures);

// Eigenvalues against γ, where estimates were stored at several γ.
Figures eigenvalue_figures(const Results& results, const std::vector<Block>& blocks);

// Of the metrics that are `wanted`, or of all if that is empty.
Figures published_figures(const Results& results, const std::vector<Block>& blocks,
                          const std::vector<std::string>& wanted);

// Cumulative returns, and risk against reward.
Figures portfolio_figures(const Results& results, const std::vector<Block>& blocks);

Figures truth_figures(const Results& results, const Filter& filter);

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
