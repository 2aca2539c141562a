#pragma once

#include <ostream>
#include <string>
#include <vector>

#include "analysis/blocks.hpp"

namespace eagl::analysis {

struct TableOptions {
  std::string format;  // "csv", "markdown" or "latex"; anything else is text
  Filter filter;
  std::vector<std::string> metrics;  // empty means the study's metrics, and then the times
  bool mcse = false;                 // standard errors in place of standard deviations
  std::string against;               // a method that the others are compared with in pairs
  std::vector<std::string> rows;     // quantities to put down the side
};

// blocks_of(), but it throws if there are none.
std::vector<Block> require_blocks(const Results& results, const Filter& filter);

void write_table(std::ostream& out, const Results& results, const TableOptions& options);

// The results beside the published figures in the file `reference`. Returns what a CSV has
// no room to say of their match.
std::vector<std::string> write_comparison(std::ostream& out, const Results& results,
                                          const std::string& source, const Table& reference,
                                          const TableOptions& options);

}  // namespace eagl::analysis
