#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "analysis/figures/page.hpp"
#include "analysis/network/stored_fit.hpp"

// All that a fit hands back. Each table and each figure is declared once, in outputs.cpp, and the
// command, the Python and R packages and the report go through those two lists.
namespace eagl::analysis {

// The command's NAME.csv, and the field NAME of a fit in Python and R.
struct FitTable {
  std::string name;
  std::string header;  // the first line of its file, which tells that from a user's file
  std::string help;    // a sentence

  // A table has one of these two. The first is given StoredFit::graph(), and reads nothing from the
  // store, so the command can run it on another thread. The second returns no columns for a fit
  // that lacks the table.
  std::function<Table(const SparseSymmetric& precision, const Strings& names)> from_estimate;
  std::function<Table(const StoredFit& fit)> from_store;

  bool slow = false;  // in a large network, R makes it only when it is asked for

  // Its header before it gained columns. A file that has that one is a fit's too.
  std::optional<std::string> earlier_header;

  bool of_networks = false;  // it belongs to a fit of several networks, and to no other

  // Without columns if the fit has no such table. `from` and `to` may hold numbers
  // (records/variable_column.hpp), which the second function replaces with names.
  Table make(const StoredFit& fit) const;
  Table make_with_names(const StoredFit& fit) const;
};

const std::vector<FitTable>& fit_tables();

// Figures of the report, which `eagl export --figure` takes by their names.
struct FitFigure {
  std::string section;       // neighbours in the list may share one
  bool needs_edges = false;  // it is left out for an empty graph

  // Any of these may be unset.
  std::function<Figures(const StoredFit& fit)> draw;          // none if there is nothing to draw
  std::function<Sheet(const StoredFit& fit)> sheet;           // stands below the figures
  std::function<std::string(const StoredFit& fit)> controls;  // HTML that stands above them

  // Which fits have it: those of one network, those with lags, those of several networks, or all.
  enum class Scope { network, lags, networks, all };
  Scope scope = Scope::network;

  bool suits(const StoredFit& fit) const;
};

const std::vector<FitFigure>& fit_figures();

Figures resampling_figures(const StoredFit& fit);

Page fit_page(const StoredFit& fit);

// What `eagl fit` prints.
std::string summary_of_fit(const StoredFit& fit);

}  // namespace eagl::analysis
