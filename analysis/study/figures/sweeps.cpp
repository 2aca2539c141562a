#include "analysis/study/sweeps.hpp"

#include <fmt/format.h>

#include "analysis/results/wording.hpp"
#include "analysis/study/figures/figures.hpp"
#include "analysis/study/figures/trends.hpp"

namespace eagl::analysis {
namespace {

Figure method_sweep_figure(const Results& results, const Lineup& lineup, const std::string& option,
                           const std::vector<Measure>& measures) {
  const std::string label = label_of(results, lineup);
  const std::string symbol = symbol_of({option});
  Figure figure{figure_name("sweep " + option + " " + label),
                label + ": each metric against " + symbol, "Means, with 95% intervals."};

  figure.shows = filter_of({lineup});
  for (const Series* series : lineup.series) {
    if (const auto parts = swept(series->method); parts && parts->option == option) {
      figure.shows.methods.push_back(series->method);
    }
  }

  Pens pens({}, Swatch::both);
  for (const Measure& measure : measures) {
    std::vector<Trend> trends;
    for (const Series* series : lineup.series) {
      if (const auto parts = swept(series->method); parts && parts->option == option) {
        add_point(trends, parts->method, parts->value, summarize(results, *series, measure));
      }
    }
    drop_single_points(trends);
    if (!trends.empty()) {
      figure.panels.push_back(
          trend_plot(measure.label, {symbol}, {measure.label}, trends, pens).panel());
    }
  }
  figure.legend = pens.legend();
  return figure;
}

// What tells a panel from the others, or from those that a filter has left out.
std::string panel_title(const Results& results, const SliceGroup& group) {
  const auto varies = [&](std::int64_t Setting::*size) {
    return std::ranges::any_of(results.series(), [&](const Series& series) {
      return series.setting.*size != results.series().front().setting.*size;
    });
  };
  Strings parts = {(results.kind() == Kind::simulation ? "Model " : "") + group.model.value_or("")};
  if (group.n && varies(&Setting::n)) {
    parts.push_back(fmt::format("n = {}", *group.n));
  }
  if (group.p && varies(&Setting::p)) {
    parts.push_back(fmt::format("p = {}", *group.p));
  }
  return joined(parts) + selector_suffix(group.selector.value_or("none"));
}

// A loss that spans decades in one panel is read on a logarithmic scale in all.
Axis measure_axis(const Results& results, const std::vector<SliceGroup>& groups,
                  const Measure& measure) {
  bool positive = true;
  bool wide = false;
  for (const SliceGroup& group : groups) {
    Axis range;
    for (const Slice& slice : group.slices) {
      for (const Series* series : slice.lineup.series) {
        range.include(summarize(results, *series, measure).mean);
      }
    }
    positive = positive && range.low > 0;
    wide = wide || range.high > 20 * range.low;
  }
  const bool logarithmic = measure.better != Better::higher && positive && wide;
  return {noun_of(measure) + (logarithmic ? " (log scale)" : ""), logarithmic};
}

}  // namespace

Figure sweep_figure(const Results& results, const std::vector<Lineup>& lineups,
                    const Quantity& quantity, const std::vector<Measure>& measures) {
  Figure figure{figure_name("sweep " + quantity.name),
                joined(mapped(measures, noun_of)) + " against " + symbol_of(quantity),
                "Means, with 95% intervals."};

  const bool of_methods = quantity.of == Quantity::Of::method_option;
  Pens pens(of_methods ? Strings() : methods_in(lineups), Swatch::both);
  std::vector<SliceGroup> groups = group_slices(lineups, {quantity});
  for (SliceGroup& group : groups) {
    std::erase_if(group.slices, [](const Slice& slice) { return slice.values.front().empty(); });
  }
  std::erase_if(groups, [](const SliceGroup& group) { return group.slices.size() < 2; });
  std::vector<Lineup> shown;
  for (const SliceGroup& group : groups) {
    std::ranges::transform(group.slices, std::back_inserter(shown), &Slice::lineup);
  }
  figure.shows = filter_of(shown);
  std::map<std::string, Axis> axes;
  for (const Measure& measure : measures) {
    axes[measure.name] = measure_axis(results, groups, measure);
  }

  bool short_of_some = false;
  for (const SliceGroup& group : groups) {
    const Strings values = mapped(group.slices, [](const Slice& slice) { return slice.values[0]; });
    const SweepAxis x = sweep_axis(symbol_of(quantity), values);

    for (const Measure& measure : measures) {
      std::vector<Trend> trends;
      for (std::size_t s = 0; s < group.slices.size(); ++s) {
        const Slice& slice = group.slices[s];
        for (std::size_t k = 0; k < slice.methods.size(); ++k) {
          const Statistic statistic = summarize(results, *slice.lineup.series[k], measure);
          add_point(trends, slice.methods[k], x.places[s], statistic);
          short_of_some |= statistic.count < results.replications(slice.lineup.setting);
        }
      }
      if (!trends.empty()) {
        figure.panels.push_back(
            trend_plot(panel_title(results, group), x.axis, axes.at(measure.name), trends, pens)
                .panel());
      }
    }
  }
  if (short_of_some) {
    figure.caption += " Some means leave out replications that are NaN, unconverged or missing.";
  }
  figure.legend = pens.legend();
  return figure;
}

Figures method_sweep_figures(const Results& results, const std::vector<Lineup>& lineups,
                             const std::vector<Measure>& measures) {
  Figures figures;
  for (const Lineup& lineup : lineups) {
    std::vector<std::string> options;
    for (const Series* series : lineup.series) {
      if (const auto parts = swept(series->method)) {
        place_in(options, parts->option);
      }
    }
    for (const std::string& option : options) {
      figures.push_back(method_sweep_figure(results, lineup, option, measures));
    }
  }
  std::erase_if(figures, [](const Figure& figure) { return figure.panels.empty(); });
  return figures;
}

}  // namespace eagl::analysis
