#pragma once

#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include "analysis/results/lineups.hpp"

namespace eagl::analysis {

struct SheetCell {
  std::string text;
  std::string detail;  // follows the text, as a standard deviation follows a mean
  bool best = false;   // bold, or starred in plain text
  std::string latex;   // if not empty, what LaTeX shows in place of the text
};

// A table laid out for reading, in no particular format.
struct Sheet {
  std::string title;
  std::vector<SheetCell> header;
  std::vector<std::vector<SheetCell>> rows;
  std::string legend;            // how to read the cells
  std::size_t left_columns = 1;  // these hold words, and the others numbers
  bool grouped = false;          // an empty label repeats the one above it
  Filter shows;                  // which of a study's rows, if not all that were asked for

  void add_columns(const std::vector<std::string>& titles);
};

// Rows become columns.
Sheet turned(Sheet sheet);

// Likewise, if there are too many columns for a page, and fewer rows.
Sheet upright(Sheet sheet);

// `format` is "text", "markdown" or "latex". Each LaTeX table is pasted on its own, so its caption
// has the warnings too: all, or those that `own_warnings` gives it.
void write_sheets(std::ostream& out, const std::vector<Sheet>& sheets,
                  const std::vector<std::string>& warnings, const std::string& format,
                  const std::function<Strings(const Sheet&)>& own_warnings = {});

std::string to_html(const Sheet& sheet);

}  // namespace eagl::analysis
