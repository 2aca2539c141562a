#pragma once

#include "analysis/study/tables/means.hpp"

// Each method minus a baseline method, paired by replication. Lineups without the baseline are
// passed over.
namespace eagl::analysis {

SheetCell difference_cell(const Results& results, const Series& method, const Series& baseline,
                          const Measure& measure);
std::string differences_legend(const std::string& baseline);

// For each lineup, the differences with their 95% intervals.
std::vector<Sheet> difference_sheets(const Results& results, const std::vector<Lineup>& lineups,
                                     const std::vector<Measure>& measures,
                                     const std::string& baseline);

// The paper's overview: wins, losses and ties, as measures by settings for each method and
// selector. With a single setting, measures by methods for each selector.
std::vector<Sheet> overview_sheets(const Results& results, const std::vector<Lineup>& lineups,
                                   const std::vector<Measure>& measures,
                                   const std::string& baseline);

// model, n, p, selector, method, against, metric, difference, mcse, lower, upper, count, outcome.
Table differences_table(const Results& results, const std::vector<Lineup>& lineups,
                        const std::vector<Measure>& measures, const std::string& baseline);

}  // namespace eagl::analysis
