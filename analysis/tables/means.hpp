#pragma once

#include <vector>

#include "analysis/blocks.hpp"
#include "analysis/statistics.hpp"
#include "analysis/tables/sheet.hpp"

namespace eagl::analysis {

// Measures by methods, as the paper lays them out. Brackets hold the standard deviation, or the
// standard error with `mcse` and in a portfolio.
Sheet means_sheet(const Results& results, const Block& block, const std::vector<Measure>& measures,
                  bool mcse);

// Seconds per replication of each method, alone and with shared solves split.
Sheet time_sheet(const Results& results, const std::vector<Block>& blocks);

// model, n, p, selector, method, metric, mean, sd, mcse, count.
Table means_table(const Results& results, const std::vector<Block>& blocks,
                  const std::vector<Measure>& measures);

// By series.
std::vector<Statistic> statistics_of(const Results& results, const Block& block,
                                     const Measure& measure);

// The places of the statistics that are numbers, the best first. Empty if neither way is better.
std::vector<std::size_t> ranking(const std::vector<Statistic>& statistics, Better better);

// What the tables of this folder share.

Cell label_cell(const Measure& measure);

// Those of the block's middle mean, so that a row lines up.
int shared_decimals(const Results& results, const Block& block, const Measure& measure);

// By series, with the best marked.
std::vector<Cell> mean_cells(const Results& results, const Block& block, const Measure& measure,
                             bool mcse, int decimals);

// `single`: there is one replication.
std::string means_legend(const Results& results, bool single, bool mcse, bool marked);

// Such as "Model 1, CV (n = 100, p = 200, 100 replications)".
std::string title_of(const Results& results, const Block& block);

// " [97]" if a statistic rests on fewer replications than its setting has, and otherwise empty.
std::string shortfall(const Results& results, const Setting& setting, const Statistic& statistic);

// The sentence that explains a shortfall, if the sheet has one.
std::string shortfall_legend(const Results& results, const Sheet& sheet);

// Appends to model, n, p, selector and method.
void append_key(Table& table, const Series& series);

}  // namespace eagl::analysis
