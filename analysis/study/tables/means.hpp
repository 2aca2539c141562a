#pragma once

#include <vector>

#include "analysis/figures/sheet.hpp"
#include "analysis/results/lineups.hpp"
#include "analysis/study/statistics.hpp"

namespace eagl::analysis {

// Measures by methods, as the paper lays them out. Brackets hold the standard deviation, or the
// standard error with `mcse` and in a portfolio.
Sheet means_sheet(const Results& results, const Lineup& lineup,
                  const std::vector<Measure>& measures, bool mcse);

// Seconds per replication of each method, alone and with shared solves split.
Sheet time_sheet(const Results& results, const std::vector<Lineup>& lineups);

// model, n, p, selector, method, metric, mean, sd, mcse, count. Medians add median, iqr and
// median_mcse.
Table means_table(const Results& results, const std::vector<Lineup>& lineups,
                  const std::vector<Measure>& measures);

// By series.
std::vector<Statistic> statistics_of(const Results& results, const Lineup& lineup,
                                     const Measure& measure);

// The places of the statistics that are numbers, the best first. Empty if neither way is better.
std::vector<std::size_t> ranking(const std::vector<Statistic>& statistics, Better better);

// What the tables of this folder share.

SheetCell label_cell(const Measure& measure);

// Those of the lineup's middle mean, so that a row lines up.
int shared_decimals(const Results& results, const Lineup& lineup, const Measure& measure);

// By series, with the best marked. `shared` is the number of decimals.
std::vector<SheetCell> mean_cells(const Results& results, const Lineup& lineup,
                                  const Measure& measure, bool mcse, int shared);

// `single`: there is one replication.
std::string means_legend(const Results& results, const std::vector<Measure>& measures, bool single,
                         bool mcse, bool marked);

// Notes which rows the sheet shows, and ends its legend with what the cells leave unsaid: any
// shortfall, the selectors that methods have of their own, and whether errors are for one graph.
void describe_rows(Sheet& sheet, const Results& results, const std::vector<Lineup>& lineups);

// Such as "Model 1, CV (n = 100, p = 200, 100 replications)".
std::string title_of(const Results& results, const Lineup& lineup);

// " [97]" if a statistic rests on fewer replications than its setting has, and otherwise empty.
std::string shortfall(const Results& results, const Setting& setting, const Statistic& statistic);

// The sentence that explains a shortfall, if the sheet has one.
std::string shortfall_legend(const Results& results, const Sheet& sheet);

// Appends to model, n, p, selector and method.
void append_key(Table& table, const Series& series);

}  // namespace eagl::analysis
