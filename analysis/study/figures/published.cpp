#include "analysis/study/tables/published.hpp"

#include <fmt/format.h>

#include "analysis/figures/plot.hpp"
#include "analysis/study/figures/figures.hpp"

namespace eagl::analysis {
namespace {

using SeriesCells = std::vector<std::pair<const Series*, const ComparedCell*>>;

Panel metric_panel(const Results& results, const SeriesCells& cells, Pens& pens) {
  Axis x;
  for (const auto& [series, cell] : cells) {
    x.include(cell->published.mean);
    x.include(cell->ours.mean);
  }
  x.logarithmic = x.low > 0 && x.high > 10 * x.low;
  Axis y = x;
  x.label = x.logarithmic ? "Published (log scale)" : "Published";
  y.label = x.logarithmic ? "Ours (log scale)" : "Ours";

  Plot plot(cells.front().second->measure.label, x, y, {kPanelWidth, 300});
  plot.line({{x.low, x.low}, {x.high, x.high}}, {kFaintInk, 1, "4 4"});
  for (const auto& [series, cell] : cells) {
    plot.marker({cell->published.mean, cell->ours.mean}, pens.use(series->method),
                fmt::format("{}, {}: {:.4g} against {}",
                            label_of(results, {series->setting, series->selector}), series->method,
                            cell->ours.mean, cell->published.mean),
                cells.size() > 20 ? 2.6 : 4);
  }
  return plot.panel();
}

}  // namespace

Figures published_figures(const Results& results, const std::vector<Lineup>& lineups,
                          const std::vector<std::string>& wanted) {
  const auto columns = compare(results, lineups, published_in(results));
  std::vector<std::string> metrics;
  std::map<std::size_t, SeriesCells> by_metric;
  for (const ComparedColumn& column : columns) {
    for (const ComparedCell& cell : column.cells) {
      if (wanted.empty() || std::ranges::count(wanted, cell.measure.name) > 0) {
        by_metric[place_in(metrics, cell.measure.name)].emplace_back(column.series, &cell);
      }
    }
  }

  Figure figure{"published", "Our means against the published ones",
                "A point for each cell of the tables. On the dashed line the two agree."};
  Pens pens(methods_in(lineups), Swatch::marker);
  for (const auto& [place, cells] : by_metric) {
    figure.panels.push_back(metric_panel(results, cells, pens));
  }
  figure.legend = pens.legend();
  return figure.panels.empty() ? Figures{} : Figures{figure};
}

}  // namespace eagl::analysis
