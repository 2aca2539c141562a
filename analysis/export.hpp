#pragma once

#include <filesystem>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "analysis/blocks.hpp"
#include "analysis/network/drawing.hpp"

namespace eagl::analysis {

// Which rows, or which one matrix. What is unset does not restrict.
struct Choice {
  Filter filter;
  std::optional<std::int64_t> replication;
  std::optional<double> gamma;  // to four significant digits
};

// A stored table as CSV: "results", "tasks", "curves", "failures", "estimates/index" or "weights".
void export_rows(std::ostream& out, const Results& results, const std::string& table,
                 const Choice& choice);

struct NamedMatrix {
  SparseSymmetric precision;
  std::vector<std::string> names;
  std::vector<std::string> warnings;
};

// From `group`, "estimates" or "truth". Throws std::invalid_argument unless the choice leaves one;
// a selected estimate goes before the points of its path. Variables that were screened out are
// dropped.
NamedMatrix choose_matrix(const Results& results, const std::string& group, const Choice& choice);

// An undirected graph. Nodes have `precision` and those columns of nodes_table() that are not NaN;
// edges have `precision` and `partial_correlation`.
void write_graphml(std::ostream& out, const NamedMatrix& matrix);

// The report's figures, a line of name and title for each.
void list_figures(std::ostream& out, const Results& results, const Filter& filter);

// A figure of the report by its name, or else that of the metrics against `axis`.
struct FigureChoice {
  std::string name;
  std::string axis;
  Filter filter;
  std::vector<std::string> metrics;  // empty for the figure's own
};

// Only the network of a fit takes `options`, and has a layout.
Drawing choose_figure(const Results& results, const FigureChoice& choice,
                      const std::filesystem::path& groups, const DrawingOptions& options);

}  // namespace eagl::analysis
