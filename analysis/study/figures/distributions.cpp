#include <fmt/format.h>

#include <cmath>

#include "analysis/figures/plot.hpp"
#include "analysis/results/wording.hpp"
#include "analysis/study/figures/figures.hpp"
#include "analysis/study/statistics.hpp"

namespace eagl::analysis {
namespace {

constexpr double kRowHeight = 20;

// Tukey's box plot. Outliers that fall on one another are drawn once, which bounds the size.
void draw_box(Plot& plot, const std::vector<double>& sorted, double row, const Pen& pen) {
  const double lower = quantile(sorted, 0.25);
  const double upper = quantile(sorted, 0.75);
  const double reach = 1.5 * (upper - lower);
  const double low = *std::ranges::lower_bound(sorted, lower - reach);
  const double high = *(std::ranges::upper_bound(sorted, upper + reach) - 1);
  const auto x = [&](double value) { return plot.pixel({value, row}).x; };
  const double y = plot.pixel({lower, row}).y;
  const double median = x(quantile(sorted, 0.5));

  Panel& panel = plot.panel();
  panel.line({x(low), y}, {x(high), y}, {pen.colour, 1.2});
  panel.box({x(lower), y - 5}, {x(upper) - x(lower), 10}, "#fff", pen.colour);
  panel.line({median, y - 6}, {median, y + 6}, {pen.colour, 2.2});

  double last = -1;
  for (const double value : sorted) {
    if ((value < low || value > high) && x(value) > last + 2) {
      last = x(value);
      panel.marker({last, y}, 1.6, {pen.colour});
    }
  }
}

std::string box_caption(const Results& results, const Lineup& lineup, const std::string& subject) {
  return fmt::format(
      "{} over {}. A box spans the quartiles and marks the median; whiskers reach the last value "
      "within 1.5 times the interquartile range. Where some values are missing, [k] gives the "
      "number that remain.",
      subject, counted(results.replications(lineup.setting), replication_noun(results)));
}

Panel distribution_panel(const Results& results, const Lineup& lineup, const Measure& measure,
                         const std::string& title, Pens& pens) {
  Axis x{measure.label + (measure.better == Better::higher  ? ", higher is better"
                          : measure.better == Better::lower ? ", lower is better"
                                                            : "")};
  Strings labels;
  std::vector<std::vector<double>> samples;
  for (const Series* series : lineup.series) {
    std::vector<double>& values = samples.emplace_back(values_of(results, *series, measure));
    std::erase_if(values, [](double value) { return !std::isfinite(value); });
    std::ranges::sort(values);
    x.include(quantile(values, 0));
    x.include(quantile(values, 1));

    const bool short_of_some = std::ssize(values) < results.replications(lineup.setting);
    labels.push_back(shortened(series->method, 22) +
                     (short_of_some ? fmt::format(" [{}]", values.size()) : ""));
  }
  const Axis y = rows_axis(labels, 0.3);

  Plot plot(title, x, y, {kPanelWidth, 66 + kRowHeight * samples.size()});
  for (std::size_t k = 0; k < samples.size(); ++k) {
    if (!samples[k].empty()) {
      draw_box(plot, samples[k], y.ticks[k].value, pens.use(lineup.series[k]->method));
    }
  }
  return plot.panel();
}

}  // namespace

Figure box_plots(const Results& results, const std::vector<Lineup>& lineups,
                 const Measure& measure) {
  Figure figure{.title = noun_of(measure) + " of each method",
                .caption = box_caption(results, lineups.front(), noun_of(measure))};
  Pens pens(methods_in(lineups), Swatch::marker);
  for (const Lineup& lineup : lineups) {
    figure.panels.push_back(
        distribution_panel(results, lineup, measure, label_of(results, lineup), pens));
  }
  return figure;
}

Figures distribution_figures(const Results& results, const std::vector<Lineup>& lineups,
                             const std::vector<Measure>& measures) {
  Figures figures;
  Pens pens(methods_in(lineups), Swatch::marker);
  for (const Lineup& lineup : lineups) {
    if (results.replications(lineup.setting) < 2) {
      continue;
    }
    const std::string label = label_of(results, lineup);
    Figure& figure = figures.emplace_back(Figure{figure_name("distributions " + label), label,
                                                 box_caption(results, lineup, "Each metric")});
    figure.shows = filter_of({lineup});
    for (const Measure& measure : measures) {
      figure.panels.push_back(distribution_panel(results, lineup, measure, measure.label, pens));
    }
  }
  return figures;
}

}  // namespace eagl::analysis
