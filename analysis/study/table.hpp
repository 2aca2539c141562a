#pragma once

#include <ostream>
#include <string>
#include <vector>

#include "analysis/results/lineups.hpp"

namespace eagl::analysis {

struct TableOptions {
  std::string format;  // "csv", "markdown" or "latex"; anything else is text
  Filter filter;
  std::vector<std::string> metrics;  // empty means the study's metrics, and then the times
  bool mcse = false;                 // standard errors in place of standard deviations
  std::string against;               // a method that the others are compared with in pairs
  std::vector<std::string> rows;     // quantities to put down the side
  std::vector<std::string> pool;     // quantities to average over
  bool median = false;
  std::optional<std::int64_t> digits;  // after the decimal point
};

// lineups_of(), but it throws if there are none.
std::vector<Lineup> require_lineups(const Results& results, const Filter& filter);

// Partial results get a last column, `partial`, so that the label travels with the file.
void write_labelled_csv(std::ostream& out, Table table, const Results& results);

void write_table(std::ostream& out, const Results& stored, TableOptions options);

// The results beside the published figures in the file `reference`. Returns what a CSV has
// no room to say of their match.
std::vector<std::string> write_comparison(std::ostream& out, const Results& results,
                                          const std::string& source, const Table& reference,
                                          const TableOptions& options);

}  // namespace eagl::analysis
