// The functions of include/eagl/report.hpp.
#include <fmt/format.h>

#include <cmath>
#include <stdexcept>

#include "analysis/figures/render.hpp"
#include "analysis/network/drawing.hpp"
#include "analysis/network/nodes.hpp"
#include "analysis/network/summary.hpp"
#include "analysis/page/page.hpp"
#include "analysis/record.hpp"
#include "core/notes/message.hpp"
#include "core/notes/suggestion.hpp"
#include "eagl/report.hpp"
#include "io/writer.hpp"

namespace eagl {
namespace {

std::optional<SparseSymmetric> estimate_in(const analysis::Results& results) {
  const analysis::Frame index = results.read("estimates/index");
  if (index.size() == 0 || results.rows().size() == 0) {
    return std::nullopt;
  }
  return results.matrix("estimates", index, 0);
}

Table edges_table(const SparseSymmetric& precision, const std::vector<std::string>& names) {
  Strings from;
  Strings to;
  Doubles values;
  Doubles correlations;
  for (const auto& [entry, correlation] : io::edges_by_strength(precision)) {
    from.push_back(names[entry.row]);
    to.push_back(names[entry.column]);
    values.push_back(entry.value);
    correlations.push_back(correlation);
  }
  return {{"from", from}, {"to", to}, {"precision", values}, {"partial_correlation", correlations}};
}

std::size_t place_among(const char* option, const std::string& word, const Strings& words) {
  const auto found = std::ranges::find(words, word);
  if (found == words.end()) {
    refuse_input(option, unknown_name(option, word, words));
  }
  return found - words.begin();
}

void require_within(const char* option, double value, double least, double most) {
  if (!(value >= least && value <= most)) {
    refuse_input(option, Mention{option}, " is ", value, ", but must be from ", least, " to ",
                 most);
  }
}

}  // namespace

Table fit_table(const Tables& record, const std::string& name) {
  place_among("table", name, {"edges", "tests", "nodes", "bootstrap", "stability"});
  const analysis::Results results = analysis::results_in(record);
  const std::optional<SparseSymmetric> precision = estimate_in(results);
  if (!precision) {
    return {};
  }
  const Strings names = results.variables(precision->size);
  if (name == "edges") {
    return edges_table(*precision, names);
  }
  if (name == "nodes") {
    return analysis::nodes_table(*precision, names);
  }

  const analysis::Frame index = results.read(name + "/index");
  if (index.size() == 0) {
    return {};
  }
  if (name == "tests") {
    return analysis::tests_table(results.entries("tests", index, 0), names);
  }
  const analysis::Resamples resamples = analysis::read_resamples(results, *precision);
  return name == "bootstrap" ? analysis::bootstrap_table(resamples, names)
                             : analysis::stability_table(resamples.case_dropping.value());
}

std::string fit_summary(const Tables& record) {
  const analysis::Results results = analysis::results_in(record);
  const std::optional<SparseSymmetric> precision = estimate_in(results);
  if (!precision) {
    return "there is no estimate: " + results.read("failures").text("reason").at(0) + '\n';
  }
  return analysis::summary_of_fit(results, *precision, results.variables(precision->size),
                                  analysis::read_resamples(results, *precision));
}

std::string report_html(const Tables& record, const std::vector<std::string>& groups) {
  const analysis::Results results = analysis::results_in(record, groups);
  return analysis::to_html(analysis::page_of(results, {}), results);
}

NetworkDrawing network_drawing(const Tables& record, const NetworkStyle& style) {
  place_among("format", style.format, {"svg", "pdf", "png"});
  require_within("threshold", style.threshold, 0, 1);
  require_within("edge_scale", style.edge_scale.value_or(1), 0.001, 1);
  require_within("width", style.millimetres.value_or(100), 20, 1000);

  const analysis::Results results = analysis::results_in(record, style.groups);
  const std::optional<analysis::FittedNetwork> fit = analysis::fitted_network(results, {});
  if (!fit) {
    throw std::invalid_argument("the fit gave no estimate, so there is no network to draw");
  }
  const analysis::Drawing drawing = analysis::draw_network(
      *fit, {.threshold = style.threshold,
             .edge_scale = style.edge_scale,
             .labels = static_cast<analysis::NodeLabels>(
                 place_among("labels", style.labels, {"names", "numbers", "none"})),
             .layout = analysis::layout_of({"the layout", style.layout}, [](std::size_t row) {
               return fmt::format("the layout, row {}", row + 1);
             })});
  return {analysis::render(drawing.figure, results.warnings(), style.format, style.millimetres),
          analysis::layout_table(drawing.layout), drawing.warnings};
}

}  // namespace eagl
