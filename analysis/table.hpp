#pragma once

#include <ostream>
#include <string>
#include <vector>

#include "analysis/blocks.hpp"

namespace eagl::analysis {

struct TableOptions {
  std::string format = "text";  // or "csv", "markdown", "latex"
  Filter filter;
  std::vector<std::string> metrics;  // empty means the study's metrics, and then the times
  bool mcse = false;                 // standard errors in place of standard deviations
  std::string against;               // a method that the others are compared with in pairs
};

void write_table(std::ostream& out, const Results& results, const TableOptions& options);

// The results beside the published figures in the file `reference`.
void write_comparison(std::ostream& out, const Results& results, const std::string& source,
                      const Table& reference, const TableOptions& options);

}  // namespace eagl::analysis
