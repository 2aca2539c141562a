#include "analysis/tables/published.hpp"

#include <fmt/core.h>

#include "analysis/figures/figures.hpp"
#include "analysis/figures/plot.hpp"
#include "analysis/wording.hpp"

namespace eagl::analysis {

Figures published_figures(const Results& results, const std::vector<Block>& blocks) {
  const std::vector<Published> published = stored_published(results);
  Figure figure{"published", "Our means against the published ones",
                "A point for each cell of the tables. On the dashed line the two agree."};
  Pens pens(methods_in(blocks), Swatch::marker);

  for (const std::string& selector : selectors_in(blocks)) {
    const auto columns = compare(results, with_selector(blocks, selector), published);
    Axis x{"Published (log scale)", true};
    for (const ComparedColumn& column : columns) {
      for (const ComparedCell& cell : column.cells) {
        x.include(cell.published.mean);
        x.include(cell.ours.mean);
      }
    }
    if (x.low > x.high) {
      continue;
    }

    Axis y = x;
    y.label = "Ours (log scale)";
    Plot plot(capitalized(selector_label(selector)), x, y, {kPanelWidth, 350});
    plot.line({{x.low, x.low}, {x.high, x.high}}, {kFaintInk, 1, "4 4"});
    for (const ComparedColumn& column : columns) {
      for (const ComparedCell& cell : column.cells) {
        plot.marker({cell.published.mean, cell.ours.mean}, pens.use(column.series->method),
                    fmt::format("{}, {}, {}: {:.4g} against {}",
                                results.label(column.series->setting), column.series->method,
                                cell.measure.label, cell.ours.mean, cell.published.mean),
                    2.4);
      }
    }
    figure.panels.push_back(plot.panel());
  }
  figure.legend = pens.legend();
  return figure.panels.empty() ? Figures{} : Figures{figure};
}

}  // namespace eagl::analysis
