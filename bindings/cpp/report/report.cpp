// The functions of bindings/cpp/report/report.hpp.
#include <fmt/format.h>

#include <algorithm>

#include "analysis/figures/render.hpp"
#include "analysis/network/drawing.hpp"
#include "analysis/network/outputs.hpp"
#include "analysis/network/parts.hpp"
#include "bindings/cpp/report/report.hpp"
#include "core/notes/message.hpp"
#include "core/notes/suggestion.hpp"

namespace eagl {
namespace {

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
  const std::vector<analysis::FitTable>& tables = analysis::fit_tables();
  const Strings names = mapped(tables, &analysis::FitTable::name);
  return tables[place_among("table", name, names)].make_with_names(
      analysis::StoredFit(analysis::results_in(record)));
}

std::vector<Network> fit_parts(const Tables& record, bool between) {
  std::vector<Network> parts;
  for (Tables& own :
       analysis::part_records(analysis::results_in(record), between ? kBetweenPrefix : "")) {
    const analysis::Results results = analysis::results_in(own);
    const analysis::StoredFit fit(results);
    const analysis::Frame& row = results.rows();
    Result part = {.precision = fit.precision,
                   .names = fit.names,
                   .n = row.integers("n")[0],
                   .gamma = row.number("gamma", 0),
                   .alpha = row.number("alpha", 0),
                   .converged = row.text("status")[0] == "converged",
                   .kkt = row.number("kkt", 0)};
    for (const char* table : {"notes", "result_notes"}) {
      for (const Note::Level level :
           {Note::Level::caution, Note::Level::warning, Note::Level::remark}) {
        for (const auto& [code, text] : results.notes(table, to_string(level))) {
          part.notes.push_back({level, code, compose(text)});
        }
      }
    }
    std::string name = row.text("name")[0];
    part.record = std::move(own);
    parts.push_back({std::move(name), std::move(part)});
  }
  return parts;
}

std::string fit_summary(const Tables& record) {
  return summary_of_fit(analysis::StoredFit(analysis::results_in(record)));
}

std::string report_html(const Tables& record, const std::vector<std::string>& groups) {
  const analysis::Results results = analysis::results_in(record);
  return to_html(fit_page(analysis::StoredFit(results, groups)), results);
}

NetworkDrawing network_drawing(const Tables& record, const NetworkStyle& style) {
  place_among("format", style.format, {"svg", "pdf", "png"});
  if (!style.figure.empty()) {
    place_among("figure", style.figure, {"network", "temporal"});
  }
  require_within("threshold", style.threshold, 0, 1);
  require_within("edge_scale", style.edge_scale.value_or(1), 0.001, 1);
  require_within("width", style.millimetres.value_or(100), 20, 1000);

  const analysis::Results results = analysis::results_in(record);
  const analysis::StoredFit fit(results, style.groups);
  const analysis::Drawing drawing = analysis::draw_fit(
      fit, style.figure,
      {.threshold = style.threshold,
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
