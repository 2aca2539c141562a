#include "analysis/network/resampling_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/figures/plot.hpp"
#include "analysis/network/edges.hpp"
#include "analysis/network/node_figures.hpp"
#include "analysis/results/descriptive.hpp"
#include "analysis/results/wording.hpp"
#include "core/resampling/case_dropping.hpp"

namespace eagl::analysis {
namespace {

using ResampledPairs = std::vector<BootstrappedPair>;

// A pair that the estimate lacks is doubtful if it is an edge in this share of the resamples.
constexpr double kFrequentEdge = 0.5;

bool is_doubtful(const BootstrappedPair& pair) {
  return pair.partial_correlation != 0 ? pair.lower <= 0 && pair.upper >= 0
                                       : pair.frequency >= kFrequentEdge;
}

Panel ranges_panel(const std::string& title, ResampledPairs pairs, const Strings& names) {
  std::ranges::stable_sort(pairs, std::greater(), &BootstrappedPair::partial_correlation);
  Doubles values;
  Strings labels;
  for (const BootstrappedPair& pair : pairs) {
    values.insert(values.end(), {pair.lower, pair.upper, pair.partial_correlation});
    labels.push_back(fmt::format("{} ({:.0f}%)", pair_label(names, pair.row, pair.column),
                                 std::floor(100 * pair.frequency + 1e-9)));
  }
  Plot plot = intervals_plot(title, labels, values, "penalised partial correlation");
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
  return plot.panel();
}

Figure bootstrap_figure(ResampledPairs pairs, const ResampleSummary& summary,
                        const Strings& names) {
  std::ranges::stable_sort(pairs, std::greater(), [](const BootstrappedPair& pair) {
    return std::pair(std::abs(pair.partial_correlation), pair.frequency);
  });
  const auto count = std::ranges::count_if(pairs, is_doubtful);
  const auto rest = pairs.begin() + std::min<std::ptrdiff_t>(std::ssize(pairs), kMostIntervals);
  ResampledPairs doubtful;
  std::copy_if(rest, pairs.end(), std::back_inserter(doubtful), is_doubtful);
  doubtful.resize(std::min(doubtful.size(), kMostIntervals));

  Figure figure{.name = figure_name(summary.name),
                .title = "The strongest and the doubtful edges in the " + summary.name,
                .caption = fmt::format(
                    "From {}. A dot is the estimate from all rows, a line covers the middle 95% of "
                    "the resamples, and a percentage says how often the pair was an edge. The "
                    "ranges show how stable the penalised estimate is, and should not be used to "
                    "test whether an edge is zero. A pair is called doubtful if it is an edge "
                    "whose range reaches zero, or if it is not an edge of the estimate but was an "
                    "edge in at least half of the resamples. That holds for {}.",
                    summary.count(), counted(count, "pair")),
                .panels = {ranges_panel("The strongest", {pairs.begin(), rest}, names)}};
  if (!doubtful.empty()) {
    figure.panels.push_back(
        ranges_panel("The strongest of the other doubtful pairs", doubtful, names));
  }
  return figure;
}

Figure case_dropping_figure(const CaseDropping& dropping, const std::string& count) {
  Figure figure{.name = "case-dropping",
                .title = "Stability when rows are dropped",
                .caption = fmt::format(
                    "From {}: the correlation between each statistic in a subsample and in the "
                    "full sample. The line is the median, and each bar runs from the 5% to the 95% "
                    "quantile. The correlation stability (CS) coefficient is the largest share of "
                    "rows that can be dropped while over 95% of these correlations stay above 0.7. "
                    "If CS is under 0.25, do not interpret the ranking by that statistic.",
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

    const std::string name = title_of_statistic(coefficients[statistic].statistic);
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

Figures bootstrap_figures(const StoredFit& fit) {
  Figures figures;
  for (const ResampleSummary& summary : fit.resamples()) {
    if (const auto* pairs = std::any_cast<ResampledPairs>(&summary.details);
        pairs != nullptr && !pairs->empty()) {
      figures.push_back(bootstrap_figure(*pairs, summary, fit.names));
    }
  }
  return figures;
}

Figures accuracy_figures(const StoredFit& fit) {
  constexpr std::size_t kMostDrawnRanges = 600;
  constexpr std::string_view kRangeColour = "#b4bac2";
  const ResampleSummary& summary = fit.resampled("bootstrap");
  const auto* all = std::any_cast<ResampledPairs>(&summary.details);
  if (all == nullptr || all->size() < 2) {
    return {};
  }
  ResampledPairs pairs = *all;
  std::ranges::stable_sort(pairs, std::greater(), [](const BootstrappedPair& pair) {
    return std::pair(pair.partial_correlation, pair.lower + pair.upper);
  });

  Axis x{.label = "pairs, from the most positive", .low = 1, .high = 1.0 * pairs.size()};
  Axis y{.label = "penalised partial correlation"};
  std::vector<Point> estimates;
  std::vector<Point> ranges;
  const std::size_t drawn = std::min(pairs.size(), kMostDrawnRanges);
  for (std::size_t step = 0; step < drawn; ++step) {
    const std::size_t k = step * (pairs.size() - 1) / (drawn - 1);
    const BootstrappedPair& pair = pairs[k];
    estimates.push_back({k + 1.0, pair.partial_correlation});
    ranges.insert(ranges.end(), {{k + 1.0, pair.lower}, {k + 1.0, pair.upper}, kGap});
    for (const double value : {pair.lower, pair.upper, pair.partial_correlation}) {
      y.include(value);
    }
  }
  const Point size{2 * kPanelWidth, 340};
  Plot plot("All edges", x, y, size);
  plot.panel().css_class = "wide";
  plot.line(ranges, {.colour = kRangeColour, .width = std::min(0.9 * size.x / drawn, 4.0)});
  plot.line({{x.low, 0}, {x.high, 0}}, {.colour = kFaintInk, .width = 1});
  plot.line(estimates, {.colour = kPositiveColour});
  return {{.name = "edge-accuracy",
           .title = "How much every edge varies in the bootstrap",
           .caption = fmt::format(
               "From {}. The figure covers the {} that were an edge in any resample{}.",
               summary.count(), counted(std::ssize(pairs), "pair"),
               drawn < pairs.size() ? fmt::format(", and draws {} of those", drawn) : ""),
           .legend = {key("estimate from all rows", {.colour = kPositiveColour}, Swatch::line),
                      key("middle 95% of the resamples", {.colour = kRangeColour, .width = 6},
                          Swatch::line)},
           .panels = {plot.panel()}}};
}

Figures case_dropping_figures(const StoredFit& fit) {
  const ResampleSummary& summary = fit.resampled("stability");
  if (summary.fitted == 0) {
    return {};
  }
  const Figure figure =
      case_dropping_figure(std::any_cast<const CaseDropping&>(summary.details), summary.count());
  return figure.panels.empty() ? Figures() : Figures{figure};
}

}  // namespace eagl::analysis
