#include "cli/export_figure.hpp"

#include <spdlog/spdlog.h>

#include "analysis/figures/render.hpp"
#include "analysis/results/warnings.hpp"
#include "analysis/results/wording.hpp"
#include "analysis/study/figures/figures.hpp"
#include "analysis/study/standings.hpp"
#include "cli/fit_flags.hpp"
#include "core/notes/suggestion.hpp"
#include "core/options/option.hpp"
#include "io/groups.hpp"
#include "io/reader.hpp"
#include "io/writer.hpp"

namespace eagl::cli {
namespace {

constexpr Range kWidths = {.least = 20, .most = 1000};  // in millimetres
constexpr Range kThresholds = {.least = 0, .most = 1};
constexpr Range kEdgeScales = {.least = 0.001, .most = 1};

// Without a column `name`, the first has the names.
analysis::SavedLayout read_layout(const std::string& path) {
  const io::TextTable table = io::read_text_table(path);
  const int name = std::max(table.find("name"), 0);
  const int x = table.find("x");
  const int y = table.find("y");
  if (x < 0 || y < 0 || x == name || y == name || table.rows.empty()) {
    throw std::invalid_argument(
        table.source +
        " is not a layout. A layout has the columns name,x,y and a row for each node");
  }

  Table places;
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    append(places, "name", table.rows[row][name]);
    append(places, "x", table.number(row, x));
    append(places, "y", table.number(row, y));
  }
  return analysis::layout_of({table.source, std::move(places)}, [&](std::size_t row) {
    return fmt::format("{}, line {}", table.source, table.lines[row]);
  });
}

analysis::Figures figures_of(analysis::Page page) {
  analysis::Figures all = std::move(page.opening);
  for (analysis::Section& section : page.sections) {
    std::ranges::move(section.figures, std::back_inserter(all));
    std::ranges::move(section.folded_figures, std::back_inserter(all));
  }
  return all;
}

analysis::Figure figure_along(const analysis::Results& results, const std::string& axis,
                              const ExportFlags& flags) {
  const auto lineups = require_lineups(results, flags.choice.filter);
  const analysis::Quantity quantity = quantities_named(results, {axis}, "--axis").front();
  const Strings swept = mapped(swept_in(results, lineups), &analysis::Quantity::name);
  if (std::ranges::count(swept, axis) == 0) {
    throw std::invalid_argument(fmt::format(
        "--axis {}: an axis is n, p or an option that has several values after any filters; {}",
        axis,
        swept.empty() ? "these results have no such quantity"
                      : "choose from " + analysis::joined(swept)));
  }

  analysis::Figure figure =
      sweep_figure(results, lineups, quantity,
                   flags.metrics.empty() ? std::vector{lead_measure(results, lineups)}
                                         : measures_of(results, flags.metrics));
  if (figure.panels.empty()) {
    throw std::invalid_argument(fmt::format(
        "--axis {0}: no model has several values of {0} at which the metric is a number", axis));
  }
  return figure;
}

analysis::Drawing figure_of_fit(const analysis::Results& results, const ExportFlags& flags) {
  if (flags.choice.filter != analysis::Filter() || !flags.metrics.empty() || !flags.axis.empty()) {
    throw std::invalid_argument(
        "the figures of a fit take no filters (such as --methods), --metrics or --axis; `--what "
        "figures` lists the figures");
  }
  using enum analysis::NodeLabels;
  const analysis::StoredFit fit = open_fit(results, flags.groups);
  const bool circle = flags.layout == "circle" && !std::filesystem::is_regular_file(flags.layout);
  return draw_fit(
      fit, flags.figure,
      {.threshold = flags.threshold.value_or(0),
       .edge_scale = flags.edge_scale,
       .labels = flags.labels == "numbers" ? numbers
                 : flags.labels == "none"  ? none
                                           : names,
       .layout =
           flags.layout.empty() || circle ? analysis::SavedLayout{} : read_layout(flags.layout),
       .circle = circle,
       .key = flags.key.empty() ? Strings() : io::read_groups(flags.key, fit.names, "label")});
}

// A figure of the report by its name, or else that of the metrics against --axis.
analysis::Drawing figure_of_study(const analysis::Results& results, const ExportFlags& flags) {
  const std::string& name = flags.figure;
  const analysis::Filter& filter = flags.choice.filter;
  const bool narrowed = filter != analysis::Filter() || !flags.metrics.empty();
  if (!flags.axis.empty() || (name == "error-against-n" && !flags.metrics.empty())) {
    return {.figure = figure_along(results, flags.axis.empty() ? "n" : flags.axis, flags)};
  }
  if (narrowed) {
    require_lineups(results, filter);
  }

  Strings names;
  for (auto& figure : figures_of(page_of(results, flags.groups, filter, flags.metrics))) {
    if (figure.name != name) {
      names.push_back(figure.name);
    } else if (flags.metrics.empty() || name.starts_with("sweep-") ||
               name.starts_with("distributions-") || name == "published") {
      return {.figure = std::move(figure)};
    } else {
      throw std::invalid_argument(
          fmt::format("--figure {} takes no --metrics. That flag is for --axis, for the figure "
                      "published, and for figures whose names begin with sweep- or distributions-",
                      name));
    }
  }
  throw std::invalid_argument((narrowed ? "with these filters, " : "") +
                              unknown_name("figure", name, names));
}

}  // namespace

void add_figure_flags(Command& command, ExportFlags& flags) {
  Strings names = analysis::mapped(analysis::fit_figures(), &analysis::FitFigure::name);
  std::erase(names, "");
  command.heading = "Figures";
  command.add(&flags.figure, {.name = "--figure",
                              .value = "NAME",
                              .help = "Draw this figure of the report, and print its caption. "
                                      "`--what figures` lists the names",
                              .suggestions = names,
                              .shown = Shown::common});
  command.add(
      &flags.axis,
      {.name = "--axis",
       .value = "NAME",
       .help =
           "Plot a study's metrics against n, p, or an option that has several values in the study",
       .suggestions = {"n", "p"},
       .shown = Shown::common});
  command.add(
      &flags.metrics,
      {.name = "--metrics", .value = "NAME,...", .help = "Show these metrics in a study's figure"});
  command.add(&flags.width,
              {.name = "--width",
               .value = "MM",
               .help = fmt::format("Scale the figure to this width, from {:g} to {:g} millimetres",
                                   kWidths.least, kWidths.most),
               .shown = Shown::common});

  command.heading = "Drawings of a network";
  command.add(&flags.threshold,
              {.name = "--threshold",
               .value = "NUMBER",
               .help = "Hide the edges whose absolute partial correlation is at most this",
               .by_default = "0"});
  command.add(&flags.edge_scale, {.name = "--edge-scale",
                                  .value = "NUMBER",
                                  .help = "Give the widest line to this absolute partial "
                                          "correlation, so that several figures can share a scale",
                                  .by_default = "the largest in the network"});
  command.add(
      &flags.labels,
      {.name = "--labels",
       .help = "Label the nodes with their names, with numbers that a key explains, or not at all",
       .by_default = "names",
       .choices = {"names", "numbers", "none"}});
  command.add(&flags.key, {.name = "--key",
                           .value = "FILE",
                           .help = "Read a table that gives each variable a long label, and list "
                                   "the labels below the drawing"});
  command.add(&flags.layout, {.name = "--layout",
                              .value = "FILE",
                              .help = "Place the nodes as this table says, in its columns name, x "
                                      "and y. The word circle puts them in a circle instead",
                              .suggestions = {"circle"}});
  command.add(&flags.save_layout,
              {.name = "--save-layout",
               .value = "FILE",
               .help = "Write the positions of the nodes to this file, for use with --layout"});
}

void check_drawing_flags(const ExportFlags& flags) {
  if (!flags.draws_network() &&
      (flags.threshold || flags.edge_scale || !flags.labels.empty() || !flags.layout.empty() ||
       !flags.save_layout.empty() || !flags.key.empty())) {
    throw std::invalid_argument(
        "--threshold, --edge-scale, --labels, --key, --layout and --save-layout are only for "
        "--figure network and the other figures that draw a network");
  }
  const auto require = [](const char* flag, std::optional<double> value, const Range& range) {
    if (value && !(*value >= range.least && *value <= range.most)) {
      throw std::invalid_argument(fmt::format("{} is {:g}, but must be from {:g} to {:g}", flag,
                                              *value, range.least, range.most));
    }
  };
  require("--width, in millimetres,", flags.width, kWidths);
  require("--threshold", flags.threshold, kThresholds);
  require("--edge-scale", flags.edge_scale, kEdgeScales);

  if (same_file(flags.out, flags.save_layout) || same_file(flags.out, flags.layout)) {
    throw std::invalid_argument("--out and the layout are the same file, " + flags.out +
                                "; name another file");
  }
}

void write_figure(std::ostream& out, const analysis::Results& results, const ExportFlags& flags) {
  const analysis::Drawing drawing = results.kind() == analysis::Kind::fit
                                        ? figure_of_fit(results, flags)
                                        : figure_of_study(results, flags);
  const Strings warnings =
      analysis::Warnings(results).about({flags.choice.filter, drawing.figure.shows});
  out << analysis::render(drawing.figure, warnings, flags.format, flags.width);
  if (!flags.save_layout.empty()) {
    io::write_file(flags.save_layout,
                   [&](std::ostream& file) { io::write_csv(file, layout_table(drawing.layout)); });
  }

  log_warnings(analysis::mapped(
      drawing.warnings, [](const Message& warning) { return warning.text(spell_as_flag); }));
  log_warnings(warnings);
  spdlog::info("caption: {}. {}", analysis::escape_terminal(drawing.figure.title),
               analysis::escape_terminal(drawing.figure.caption));
}

void list_figures(std::ostream& out, const analysis::Results& results,
                  const analysis::Filter& filter) {
  for (const analysis::Figure& figure : figures_of(page_of(results, "", filter))) {
    out << fmt::format("{:<30}  {}\n", figure.name, analysis::escape_terminal(figure.title));
  }
}

}  // namespace eagl::cli
