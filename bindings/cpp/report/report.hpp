#pragma once

// What `eagl fit` prints and writes, from a Result's record. It serves the Python and R packages,
// is in the target eagl_report, and is not installed. Bad input throws std::invalid_argument.

#include <optional>
#include <string>
#include <vector>

#include "eagl/fit.hpp"

namespace eagl {

// One of analysis::fit_tables(). It has no columns where the command would write no file.
Table fit_table(const Tables& record, const std::string& name);

// The fit's networks, or else its network between subjects, each with a record of its own. They
// have no `columns`, `tests` or resamples but those in that record.
std::vector<Network> fit_parts(const Tables& record, bool between);

std::string fit_summary(const Tables& record);

// `groups` names the group of each variable, with "" for none, or is empty.
std::string report_html(const Tables& record, const std::vector<std::string>& groups = {});

// As the flags of `eagl export --figure network`.
struct NetworkStyle {
  std::vector<std::string> groups = {};
  double threshold = 0;
  std::optional<double> edge_scale = {};
  std::string labels = "names";  // or "numbers" or "none"
  Table layout = {};             // name, x and y
  std::string format = "svg";    // or "pdf" or "png"
  std::optional<double> millimetres = {};
  std::string figure = {};  // "network" or "temporal"; by default, the one that shows the most
};

struct NetworkDrawing {
  std::string bytes;  // of a file in the format that was asked for
  Table layout;
  std::vector<std::string> warnings;
};

NetworkDrawing network_drawing(const Tables& record, const NetworkStyle& style = {});

}  // namespace eagl
