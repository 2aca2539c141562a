#include "analysis/study/figures/trends.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr Pen kRatePen{kFaintInk, 1.2, "4 4"};

bool same_means(const Trend& one, const Trend& other) {
  return std::ranges::equal(one.points, other.points, [](const auto& a, const auto& b) {
    return a.first == b.first && a.second.mean == b.second.mean;
  });
}

}  // namespace

void add_point(std::vector<Trend>& trends, const std::string& method, double x,
               const Statistic& statistic) {
  if (std::isfinite(statistic.mean)) {
    auto found = std::ranges::find(trends, method, &Trend::method);
    Trend& trend = found == trends.end() ? trends.emplace_back(Trend{method}) : *found;
    trend.points[x] = statistic;
  }
}

void drop_single_points(std::vector<Trend>& trends) {
  std::erase_if(trends, [](const Trend& trend) { return trend.points.size() < 2; });
}

Plot trend_plot(const std::string& title, Axis x, Axis y, const std::vector<Trend>& trends,
                Pens& pens) {
  for (const Trend& trend : trends) {
    for (const auto& [at, statistic] : trend.points) {
      x.include(at);
      y.include(statistic.mean);
      if (statistic.count > 2) {  // the interval of two values would flatten the lines
        y.include(statistic.mean - statistic.margin());
        y.include(statistic.mean + statistic.margin());
      }
    }
  }

  Plot plot(title, x, y);
  for (const Trend& trend : trends) {
    // A line that covers others exactly is broken and has smaller markers, so that they show.
    constexpr std::array<std::string_view, 3> kCoveringDashes = {"12 6", "6 12", "2 16"};
    const auto covered = std::min<std::size_t>(
        std::count_if(trends.data(), &trend,
                      [&](const Trend& earlier) { return same_means(earlier, trend); }),
        kCoveringDashes.size());
    Pen pen = pens.use(trend.method);
    pen.dash = covered > 0 ? kCoveringDashes[covered - 1] : pen.dash;
    std::vector<Point> line;
    for (const auto& [at, statistic] : trend.points) {
      const double margin = statistic.margin();
      line.push_back({at, statistic.mean});
      const double lower =
          y.logarithmic ? std::max(statistic.mean - margin, y.low / 10) : statistic.mean - margin;
      plot.line({{at, lower}, {at, statistic.mean + margin}}, {pen.colour, 1});
      const auto tick = std::ranges::find(x.ticks, at, &Tick::value);
      const std::string place = tick == x.ticks.end() ? fmt::format("{:g}", at) : tick->label;
      plot.marker(line.back(), pen,
                  fmt::format("{} at {}: {:.4g}", trend.method, place, statistic.mean),
                  covered > 0 ? 1.6 : 2.6);
    }
    plot.line(line, pen);
  }
  return plot;
}

SweepAxis sweep_axis(const std::string& label, const std::vector<std::string>& values) {
  constexpr std::size_t kMostMarked = 6;
  SweepAxis result{{label},
                   mapped(values, [](const auto& text) { return number_in(text).value_or(kNaN); })};
  Axis& axis = result.axis;
  const bool numeric =
      std::ranges::all_of(result.places, [](double x) { return std::isfinite(x); });
  for (std::size_t k = 0; k < values.size(); ++k) {
    result.places[k] = numeric ? result.places[k] : static_cast<double>(k);
    axis.include(result.places[k]);
    if (!numeric || values.size() <= kMostMarked) {
      axis.ticks.push_back({result.places[k], values[k] == "inf" ? "∞" : shortened(values[k], 14)});
    }
  }
  std::ranges::sort(axis.ticks, {}, &Tick::value);

  // The scale on which the values lie more evenly.
  if (numeric && values.size() > 2 && axis.low > 0) {
    std::vector<double> sorted = result.places;
    std::ranges::sort(sorted);
    const double middle = quantile(sorted, 0.5);
    axis.logarithmic = axis.high >= 4 * axis.low &&
                       std::abs(std::log(middle / axis.low) / std::log(axis.high / axis.low) -
                                0.5) < std::abs((middle - axis.low) / (axis.high - axis.low) - 0.5);
    axis.label += axis.logarithmic ? " (log scale)" : "";
  }
  return result;
}

std::vector<Convergence> convergence_of(const Results& results,
                                        const std::vector<Lineup>& lineups) {
  if (results.kind() != Kind::simulation || lineups.empty()) {
    return {};
  }

  const Measure error = measures_of(results, {"frobenius"}).front();
  std::vector<std::string> labels;
  std::vector<Convergence> all;
  for (const Lineup& lineup : lineups) {
    const std::string label = fmt::format("Model {}, p = {}{}", lineup.setting.model,
                                          lineup.setting.p, selector_suffix(lineup.selector));
    const std::size_t place = place_in(labels, label);
    all.resize(labels.size(), {label});
    for (const Series* series : lineup.series) {
      add_point(all[place].trends, series->method, lineup.setting.n,
                summarize(results, *series, error));
    }
  }

  for (Convergence& convergence : all) {
    drop_single_points(convergence.trends);
  }
  std::erase_if(all, [](const Convergence& convergence) { return convergence.trends.empty(); });
  return all;
}

Rate rate_of(const Trend& trend) {
  auto point =
      std::next(trend.points.begin(), std::min(trend.points.size() / 2, trend.points.size() - 2));
  const double from_n = point->first;
  std::vector<double> x;
  std::vector<double> y;
  for (; point != trend.points.end(); ++point) {
    x.push_back(std::log(point->first));
    y.push_back(std::log(point->second.mean));
  }
  return {slope(x, y), from_n};
}

Figures convergence_figures(const Results& results, const std::vector<Lineup>& lineups) {
  Figure figure{"error-against-n", "The Frobenius error as n grows",
                "Mean Frobenius error with 95% intervals. In theory it falls as 1/√n at a fixed p, "
                "which is the dashed line's slope."};
  Pens pens(methods_in(lineups), Swatch::both);
  for (const Convergence& convergence : convergence_of(results, lineups)) {
    Axis x{"n (log scale)", true};
    Axis y{"Frobenius error (log scale)", true};
    const auto& points = convergence.trends.front().points;
    const double first_n = points.begin()->first;
    const double last_n = points.rbegin()->first;

    double least = points.rbegin()->second.mean;
    for (const Trend& trend : convergence.trends) {
      least = std::min(least, trend.points.rbegin()->second.mean);
    }
    const Point end{last_n, 0.6 * least};
    y.include(end.y);

    Plot plot = trend_plot(convergence.label, x, y, convergence.trends, pens);
    plot.line({{first_n, end.y * std::sqrt(last_n / first_n)}, end}, kRatePen);
    figure.panels.push_back(plot.panel());
  }
  figure.legend = pens.legend();
  figure.legend.push_back(key("rate 1/√n", kRatePen, Swatch::line));
  return figure.panels.empty() ? Figures{} : Figures{figure};
}

}  // namespace eagl::analysis
