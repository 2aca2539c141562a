#include <fmt/format.h>

#include <cmath>
#include <set>
#include <tuple>

#include "analysis/figures/plot.hpp"
#include "analysis/results/descriptive.hpp"
#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

using CurveKey = std::tuple<Setting, std::string, std::string, std::int64_t>;

struct Curve {
  std::string method;
  std::vector<Point> points;
  Point selected;

  // Any second penalty, and its value at each point.
  std::string second_name;
  Doubles seconds;
};

using Curves = std::map<CurveKey, Curve>;

constexpr std::int64_t kCurveRowsHeld = 1 << 18;

std::int64_t first_replication(const Results& results, const Series& series) {
  return series.rows.empty() ? 0 : results.rows().integers("replication")[series.rows.front()];
}

// /curves is far longer than /results, so only the runs of rows that are drawn are read whole.
Curves read_curves(const Results& results) {
  std::set<std::int64_t> wanted;
  for (const Series& series : results.series()) {
    wanted.insert(first_replication(results, series));
  }
  const auto is_wanted = [&](std::int64_t replication) { return wanted.contains(replication); };

  Curves curves;
  const std::int64_t rows = results.reader().rows("curves");
  for (std::int64_t start = 0; start < rows; start += kCurveRowsHeld) {
    const Frame chunk(
        "/curves",
        {{"replication", results.reader().column("curves", "replication", start,
                                                 std::min(kCurveRowsHeld, rows - start))}});
    const auto& all = chunk.integers("replication");
    for (auto first = std::ranges::find_if(all, is_wanted); first != all.end();) {
      const auto last = std::find_if_not(first, all.end(), is_wanted);
      const Frame run = results.read("curves", start + (first - all.begin()), last - first);
      for (std::size_t k = 0; k < run.size(); ++k) {
        Curve& curve =
            curves[{setting_of(run, k), run.text("selector")[k], run.text("method")[k], first[k]}];
        if (run.has("network") && run.integers("network")[k] > 0 &&
            !results.rows().has("network")) {
          continue;  // it is one of several, which have no curve together
        }
        curve.points.push_back({run.number("gamma", k), run.number("criterion", k)});
        for (const char* name : {"gamma_joint", "gamma_lag"}) {
          if (run.has(name) && !std::isnan(run.number(name, k))) {
            curve.second_name = name;
            curve.seconds.push_back(run.number(name, k));
          }
        }
      }
      first = std::find_if(last, all.end(), is_wanted);
    }
  }
  return curves;
}

std::vector<Curve> curves_of(const Results& results, const Lineup& lineup, const Curves& stored) {
  std::vector<Curve> curves;
  for (const Series* series : lineup.series) {
    const auto found = stored.find(
        {lineup.setting, lineup.selector, series->method, first_replication(results, *series)});
    const double gamma = found == stored.end() || found->second.points.empty()
                             ? kNaN
                             : results.rows().number("gamma", series->rows.front());
    if (std::isnan(gamma)) {
      continue;
    }
    Curve& curve = curves.emplace_back(found->second);
    curve.method = series->method;
    curve.selected = *std::ranges::min_element(curve.points, {}, [&](const Point& point) {
      return std::pair(std::abs(point.x - gamma), point.y);
    });
  }
  return curves;
}

// Several curves lie far apart and soar at their ends, which would flatten every minimum. So the
// axes hold the selected points and what is near them.
void frame_minima(const std::vector<Curve>& curves, Axis& x, Axis& y) {
  constexpr double kReach = 3;
  std::vector<double> rises;
  for (const Curve& curve : curves) {
    y.include(curve.selected.y);
    double rise = 0;
    for (const Point& point : curve.points) {
      if (std::abs(std::log(point.x / curve.selected.x)) <= std::log(kReach)) {
        x.include(point.x);
        rise = std::isfinite(point.y) ? std::max(rise, point.y - curve.selected.y) : rise;
      }
    }
    rises.push_back(rise);
  }
  std::ranges::sort(rises);
  y.include(y.high + std::max(quantile(rises, 0.5), 0.3 * (y.high - y.low)));
}

Panel selection_panel(const Results& results, const Lineup& lineup,
                      const std::vector<Curve>& curves, Pens& pens) {
  Axis x{"γ (log scale)", true};
  Axis y{lineup.selector == "cv"           ? "Held-out loss"
         : lineup.selector == "stars"      ? "Instability"
         : lineup.selector == "validation" ? "Validation loss"
         : lineup.selector == "oracle"     ? "The oracle's loss"
                                           : selector_label(lineup.selector)};
  if (curves.size() > 1) {
    frame_minima(curves, x, y);
  } else {
    for (const Point& point : curves.front().points) {
      x.include(point.x);
      y.include(point.y);
    }
  }

  const bool fit = results.kind() == Kind::fit;
  Plot plot(fit ? fmt::format("Selected γ = {:.4g}", curves.front().selected.x)
                : label_of(results, lineup),
            x, y);
  for (const Curve& curve : curves) {
    if (curve.seconds.empty()) {
      plot.line(curve.points, pens.use(curve.method));
    }
    for (std::size_t k = 0; k < curve.seconds.size(); ++k) {
      if (const Point point = curve.points[k];
          point.x >= x.low && point.x <= x.high && point.y <= y.high) {
        plot.marker(
            point, pens.use(curve.method),
            fmt::format("γ = {:.4g}, {} = {:.4g}", point.x, curve.second_name, curve.seconds[k]),
            1.6);
      }
    }
  }
  for (const Curve& curve : curves) {
    plot.marker(curve.selected, pens.use(curve.method),
                fmt::format("{}: γ = {:.4g}", curve.method, curve.selected.x));
  }
  return plot.panel();
}

}  // namespace

Figures selection_figures(const Results& results, const std::vector<Lineup>& lineups) {
  const Curves stored = read_curves(results);
  const std::string sample =
      results.kind() == Kind::fit ? "" : ", in the first " + replication_noun(results);

  Figures figures;
  Strings selectors;
  std::map<std::string, std::vector<Lineup>> by_selector;  // a method's own among them
  for (const Series* series : series_in(lineups)) {
    place_in(selectors, series->selector);
    std::vector<Lineup>& own = by_selector[series->selector];
    const auto same = std::ranges::find(own, series->setting, &Lineup::setting);
    (same == own.end() ? own.emplace_back(Lineup{series->setting, series->selector}) : *same)
        .series.push_back(series);
  }
  for (const std::string& selector : selectors) {
    Figure figure{figure_name("selection " + selector),
                  "Selecting γ by " + selector_label(selector),
                  "The criterion against γ" + sample + ". A dot marks the selected γ."};
    Pens pens(methods_in(lineups), Swatch::both);
    for (const Lineup& lineup : by_selector[selector]) {
      if (const std::vector<Curve> curves = curves_of(results, lineup, stored); !curves.empty()) {
        figure.panels.push_back(selection_panel(results, lineup, curves, pens));
      }
    }
    if (results.rows().has("gamma_joint") || results.rows().has("gamma_lag")) {
      figure.caption +=
          " Where there is a second penalty, a small dot marks each pair of penalties that was "
          "tried.";
    }
    figure.legend = pens.legend();
    figure.shows = filter_of(by_selector[selector]);
    if (!figure.panels.empty()) {
      figures.push_back(std::move(figure));
    }
  }
  return figures;
}

}  // namespace eagl::analysis
