#pragma once

#include <functional>
#include <limits>
#include <string>
#include <vector>

#include "analysis/figures/page.hpp"
#include "analysis/network/canvas.hpp"

// All that a fit hands back. Each table and each figure is declared once, in fit_tables.cpp
// and fit_figures.cpp, and the
// command, the Python and R packages and the report go through those two lists.
namespace eagl::analysis {

// The command's NAME.csv, and the field NAME of a fit in Python and R.
struct FitTable {
  std::string name;
  std::string header;  // the first line of its file, which tells that from a user's file
  std::string help;    // a sentence

  // It returns no columns for a fit that lacks the table.
  std::function<Table(const StoredFit& fit)> build;

  // It uses only what any thread may ask of a StoredFit, and every fit of one network has it.
  bool any_thread = false;

  bool slow = false;  // in a large network, R makes it only when it is asked for

  // With more variables than this, every front end makes it only when it is asked for.
  int most_unasked = std::numeric_limits<int>::max();

  // Its headers before it gained columns. A file that has one of them is a fit's too.
  Strings earlier_headers;

  bool of_networks = false;  // it belongs to a fit of several networks, and to no other

  Message needs;       // what gives it to a fit that lacks it, such as an option
  bool warns = false;  // Python and R say so then, and do not only give nothing

  // What its columns of places refer to (records/variable_column.hpp), if not to the variables.
  std::function<Strings(const StoredFit& fit)> labels;

  // What it leaves out of this fit, or "".
  std::function<std::string(const StoredFit& fit)> limit;

  // Without columns if the fit has no such table. The second has texts in place of places.
  Table make(const StoredFit& fit) const;
  Table make_with_names(const StoredFit& fit) const;
  Strings labels_in(const StoredFit& fit) const { return labels ? labels(fit) : fit.names; }

  // Why this fit lacks it, and what to do.
  Message why_lacking(const StoredFit& fit) const;
};

const std::vector<FitTable>& fit_tables();

// Replaces each place in the table by its label.
Table with_labels(Table table, const Strings& labels);

// Figures of the report, which `eagl export --figure` and plot() take by their names.
struct FitFigure {
  std::string section;       // neighbours in the list may share one
  std::string name;          // empty if it is only a sheet
  bool needs_edges = false;  // it is left out for an empty graph

  // Any of these may be unset. A drawing of nodes has the first two, and any other figure `draw`.
  std::function<Drawing(const StoredFit& fit, const DrawingOptions& options)> drawing;
  std::function<bool(const StoredFit& fit)> in_report;
  std::function<Figures(const StoredFit& fit)> draw;          // none if there is nothing to draw
  std::function<Sheet(const StoredFit& fit)> sheet;           // stands below the figures
  std::function<std::string(const StoredFit& fit)> controls;  // HTML that stands above them

  // What a fit that lacks it needs: such resamples, or if it has them, the second.
  std::string resampler;
  Message needs = compose("more edges than this network has");

  // Which fits have it: those of one network, those with lags, those of several networks, or all.
  enum class Scope { network, lags, networks, all };
  Scope scope = Scope::network;

  bool suits(const StoredFit& fit) const;

  // Those that the report has.
  Figures figures(const StoredFit& fit) const;
};

const std::vector<FitFigure>& fit_figures();

// One figure by its name, or for an empty name the drawing that leads the report. Only a drawing of
// nodes takes `options`, and has a layout. Throws InvalidInput if the fit has no such figure.
Drawing draw_fit(const StoredFit& fit, std::string name, const DrawingOptions& options);

// Whether the figure of that name is a drawing of nodes.
bool draws_nodes(const std::string& name);

// The words for what a fit lacks. The first two complete "it needs".
inline Message needs_option(const Mention& option) {
  return compose("a fit with ", option);
}
inline Message needs_resamples(const std::string& resampler) {
  return compose("resamples; fit again with ", Mention{resampler, "1000"});
}
inline Message belongs_to_one_network(const std::string& output) {
  return compose("each group has its own ", output, "; choose one group's network first, as with ",
                 Mention{"network", "1"});
}

Page fit_page(const StoredFit& fit);

// What `eagl fit` prints.
std::string summary_of_fit(const StoredFit& fit);

}  // namespace eagl::analysis
