#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/figures/plot.hpp"
#include "analysis/network/edges.hpp"
#include "analysis/network/resamples.hpp"
#include "analysis/statistics.hpp"
#include "analysis/wording.hpp"

namespace eagl::analysis {
namespace {

Figure bootstrap_figure(const Resamples& resamples, const std::vector<std::string>& names) {
  constexpr std::size_t kMostPairs = 40;
  std::vector<BootstrappedPair> pairs = resamples.bootstrap;
  std::ranges::stable_sort(pairs, std::greater(), [](const BootstrappedPair& pair) {
    return std::pair(std::abs(pair.partial_correlation), pair.frequency);
  });
  pairs.resize(std::min(pairs.size(), kMostPairs));
  std::ranges::stable_sort(pairs, std::greater(), &BootstrappedPair::partial_correlation);

  Axis x{.label = "partial correlation"};
  Axis y;
  x.include(0);
  double widest = 0;
  for (const BootstrappedPair& pair : pairs) {
    for (const double value : {pair.lower, pair.upper, pair.partial_correlation}) {
      x.include(value);
    }
    y.ticks.push_back(
        {-static_cast<double>(y.ticks.size()),
         fmt::format("{} – {} ({:.0f}%)", shortened(names[pair.row], 16),
                     shortened(names[pair.column], 16), std::floor(100 * pair.frequency + 1e-9))});
    widest = std::max(widest, text_width(y.ticks.back().label, 11));
  }
  y.include(0.3);
  y.include(y.ticks.back().value - 0.3);

  Plot plot("Middle 95% of the resamples", x, y, {380 + widest, 70 + 16.0 * pairs.size()});
  plot.panel().css_class = "intervals";
  plot.line({{0, y.low}, {0, y.high}}, {.colour = kFaintInk, .width = 1});
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const auto& [row, column, estimate, lower, upper, frequency] = pairs[k];
    const Pen pen{.colour = estimate > 0   ? kPositiveColour
                            : estimate < 0 ? kNegativeColour
                                           : kFaintInk};
    plot.line({{lower, y.ticks[k].value}, {upper, y.ticks[k].value}}, pen);
    plot.marker({estimate, y.ticks[k].value}, pen,
                fmt::format("{:.3f}, from {:.3f} to {:.3f}", estimate, lower, upper), 3.5);
  }
  return {.name = "bootstrap",
          .title = "The strongest edges in the bootstrap",
          .caption = fmt::format(
              "From {}. A dot is the estimate from all rows, and a percentage says how often the "
              "pair was an edge. The ranges show how stable the penalised estimate is, and are no "
              "test against zero.",
              resamples.bootstrap_count.text()),
          .panels = {plot.panel()}};
}

Figure case_dropping_figure(const CaseDropping& dropping, const ResampleCount& count) {
  Figure figure{.name = "case-dropping",
                .title = "What survives the loss of rows",
                .caption = fmt::format(
                    "From {}: the correlation of each statistic with that of all rows. The line is "
                    "the median, and each bar runs from the 5% to the 95% quantile. CS is the "
                    "largest share that can be dropped while over 95% stay above 0.7; under 0.25, "
                    "do not interpret the order of that statistic.",
                    count.text())};

  const std::vector<Stability> coefficients = dropping.coefficients();
  for (std::size_t statistic = 0; statistic < coefficients.size(); ++statistic) {
    if (std::isnan(coefficients[statistic].cs)) {
      continue;
    }
    Axis x{.label = "rows dropped, %", .low = 0, .high = 80};
    Axis y{.label = "correlation", .low = 0, .high = 1};
    std::vector<Point> medians;
    std::vector<std::vector<Point>> bars;
    for (int level = 0; level < kDropLevels; ++level) {
      std::vector<double> sorted = dropping.correlations(statistic, level);
      std::ranges::sort(sorted);
      if (const double dropped = 100 * dropped_share(level); !sorted.empty()) {
        medians.push_back({dropped, quantile(sorted, 0.5)});
        bars.push_back({{dropped, quantile(sorted, 0.05)}, {dropped, quantile(sorted, 0.95)}});
        y.include(bars.back().front().y);
      }
    }

    std::string name = capitalized(coefficients[statistic].statistic);
    std::ranges::replace(name, '_', ' ');
    Plot plot(fmt::format("{}: CS {:.2f}", name, coefficients[statistic].cs), x, y,
              {kPanelWidth, 220});
    plot.line({{x.low, 0.7}, {x.high, 0.7}}, {.colour = kFaintInk, .width = 1, .dash = "4 3"});
    plot.line(medians, pen(0));
    for (std::size_t k = 0; k < bars.size(); ++k) {
      plot.line(bars[k], pen(0));
      plot.marker(medians[k], pen(0), fmt::format("{:.2f}", medians[k].y), 3);
    }
    figure.panels.push_back(plot.panel());
  }
  return figure;
}

}  // namespace

Figures resampling_figures(const Resamples& resamples, const std::vector<std::string>& names) {
  Figures figures;
  if (!resamples.bootstrap.empty()) {
    figures.push_back(bootstrap_figure(resamples, names));
  }
  if (resamples.case_dropping) {
    figures.push_back(case_dropping_figure(*resamples.case_dropping, resamples.stability_count));
  }
  std::erase_if(figures, [](const Figure& figure) { return figure.panels.empty(); });
  return figures;
}

}  // namespace eagl::analysis
