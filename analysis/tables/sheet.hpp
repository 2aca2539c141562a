#pragma once

#include <ostream>
#include <string>
#include <vector>

#include "analysis/results.hpp"

namespace eagl::analysis {

struct Cell {
  std::string text;
  std::string detail;  // follows the text, as a standard deviation follows a mean
  bool best = false;   // bold, or starred in plain text
  std::string latex;   // if not empty, what LaTeX shows in place of the text
};

// A table laid out for reading, in no particular format.
struct Sheet {
  std::string title;
  std::vector<Cell> header;
  std::vector<std::vector<Cell>> rows;
  std::string legend;            // how to read the cells
  std::size_t left_columns = 1;  // these hold words, and the others numbers
  bool grouped = false;          // an empty label repeats the one above it
};

// Rows become columns.
Sheet turned(Sheet sheet);

// Likewise, if there are too many columns for a page, and fewer rows.
Sheet upright(Sheet sheet);

// `format` is "text", "markdown" or "latex". Every LaTeX table repeats the warnings, since each is
// pasted on its own.
void write_sheets(std::ostream& out, const std::vector<Sheet>& sheets,
                  const std::vector<std::string>& warnings, const std::string& format);

std::string to_html(const Sheet& sheet);

// Partial results get a last column, `partial`, so that the label travels with the file.
void write_labelled_csv(std::ostream& out, Table table, const Results& results);

}  // namespace eagl::analysis
