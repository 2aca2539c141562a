#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/figures/plot.hpp"
#include "analysis/network/edges.hpp"
#include "analysis/network/outputs.hpp"
#include "analysis/results/descriptive.hpp"
#include "analysis/results/wording.hpp"
#include "core/resampling/case_dropping.hpp"

namespace eagl::analysis {
namespace {

Figure bootstrap_figure(std::vector<BootstrappedPair> pairs, const ResampleSummary& summary,
                        const Strings& names) {
  std::ranges::stable_sort(pairs, std::greater(), [](const BootstrappedPair& pair) {
    return std::pair(std::abs(pair.partial_correlation), pair.frequency);
  });
  pairs.resize(std::min(pairs.size(), kMostIntervals));
  std::ranges::stable_sort(pairs, std::greater(), &BootstrappedPair::partial_correlation);

  Doubles values;
  Strings labels;
  for (const BootstrappedPair& pair : pairs) {
    values.insert(values.end(), {pair.lower, pair.upper, pair.partial_correlation});
    labels.push_back(fmt::format("{} ({:.0f}%)", pair_label(names, pair.row, pair.column),
                                 std::floor(100 * pair.frequency + 1e-9)));
  }
  Plot plot = intervals_plot("Middle 95% of the resamples", labels, values);
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const auto& [row, column, estimate, lower, upper, frequency] = pairs[k];
    const double place = -static_cast<double>(k);
    const Pen pen{.colour = estimate > 0   ? kPositiveColour
                            : estimate < 0 ? kNegativeColour
                                           : kFaintInk};
    plot.line({{lower, place}, {upper, place}}, pen);
    plot.marker({estimate, place}, pen,
                fmt::format("{:.3f}, from {:.3f} to {:.3f}", estimate, lower, upper), 3.5);
  }
  return {.name = figure_name(summary.name),
          .title = "The strongest edges in the " + summary.name,
          .caption = fmt::format(
              "From {}. A dot is the estimate from all rows, and a percentage says how often the "
              "pair was an edge. The ranges show how stable the penalised estimate is, and are no "
              "test against zero.",
              summary.count()),
          .panels = {plot.panel()}};
}

Figure case_dropping_figure(const CaseDropping& dropping, const std::string& count) {
  Figure figure{.name = "case-dropping",
                .title = "What survives the loss of rows",
                .caption = fmt::format(
                    "From {}: the correlation of each statistic with that of all rows. The line is "
                    "the median, and each bar runs from the 5% to the 95% quantile. CS is the "
                    "largest share that can be dropped while over 95% stay above 0.7; under 0.25, "
                    "do not interpret the order of that statistic.",
                    count)};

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

Figures resampling_figures(const StoredFit& fit) {
  Figures figures;
  for (const ResampleSummary& summary : fit.resamples()) {
    const auto* pairs = std::any_cast<std::vector<BootstrappedPair>>(&summary.details);
    if (pairs != nullptr && !pairs->empty()) {
      figures.push_back(bootstrap_figure(*pairs, summary, fit.names));
    } else if (summary.name == "stability" && summary.fitted > 0) {
      figures.push_back(case_dropping_figure(std::any_cast<const CaseDropping&>(summary.details),
                                             summary.count()));
    }
  }
  std::erase_if(figures, [](const Figure& figure) { return figure.panels.empty(); });
  return figures;
}

}  // namespace eagl::analysis
