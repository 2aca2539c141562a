#pragma once

#include <vector>

#include "analysis/figures/plot.hpp"
#include "analysis/study/measures.hpp"
#include "analysis/study/sweeps.hpp"

// The figures of a study. Each function returns none where the results have nothing to draw.
namespace eagl::analysis {

// The whole study in a few panels, by its lead_measure(). There must be a lineup.
Figure overview_figure(const Results& results, const std::vector<Lineup>& lineups);

// For each lineup, box plots of the measures.
Figures distribution_figures(const Results& results, const std::vector<Lineup>& lineups,
                             const std::vector<Measure>& measures);

// One measure, with a panel for each lineup.
Figure box_plots(const Results& results, const std::vector<Lineup>& lineups,
                 const Measure& measure);

// Frobenius error against n, on logarithmic axes, beside the rate 1/√n.
Figures convergence_figures(const Results& results, const std::vector<Lineup>& lineups);

// The measures against n, p or an option, with a panel for each combination of all else. It has
// no panels if the quantity does not vary.
Figure sweep_figure(const Results& results, const std::vector<Lineup>& lineups,
                    const Quantity& quantity, const std::vector<Measure>& measures);

// For each lineup, the measures against an option that its methods sweep.
Figures method_sweep_figures(const Results& results, const std::vector<Lineup>& lineups,
                             const std::vector<Measure>& measures);

// The mean ROC curve and precision-recall curve of each method, with a panel for each setting.
Figures ranking_figures(const Results& results, const std::vector<Lineup>& lineups);

// Eigenvalues against γ, where estimates were stored at several γ.
Figures eigenvalue_figures(const Results& results, const std::vector<Lineup>& lineups);

// Of the metrics that are `wanted`, or of all if that is empty.
Figures published_figures(const Results& results, const std::vector<Lineup>& lineups,
                          const std::vector<std::string>& wanted);

// Cumulative returns, and risk against reward.
Figures portfolio_figures(const Results& results, const std::vector<Lineup>& lineups);

Figures truth_figures(const Results& results, const Filter& filter);

}  // namespace eagl::analysis
