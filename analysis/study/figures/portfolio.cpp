#include <fmt/format.h>

#include <cmath>

#include "analysis/figures/plot.hpp"
#include "analysis/results/wording.hpp"
#include "analysis/study/figures/figures.hpp"
#include "analysis/study/statistics.hpp"

namespace eagl::analysis {
namespace {

constexpr Point kSize = {kPanelWidth, 290};
constexpr std::size_t kMostPoints = 1000;
constexpr int kPeriodTicks = 4;

std::vector<Point> cumulative_returns(const Frame& rows, const Series& series) {
  const std::size_t stride = 1 + series.rows.size() / kMostPoints;
  std::vector<Point> line;
  double sum = 0;
  for (std::size_t k = 0; k < series.rows.size(); ++k) {
    const double earned = rows.number("return", series.rows[k]);
    sum += std::isnan(earned) ? 0 : earned;
    if (k % stride == 0 || k + 1 == series.rows.size()) {
      line.push_back({rows.number("replication", series.rows[k]), sum});
    }
  }
  return line;
}

Panel returns_panel(const Results& results, const Lineup& lineup, Pens& pens) {
  const Frame& rows = results.rows();
  Axis x{"Period"};
  Axis y{"Sum of returns"};
  std::vector<std::vector<Point>> lines;
  for (const Series* series : lineup.series) {
    for (const Point& point : lines.emplace_back(cumulative_returns(rows, *series))) {
      x.include(point.x);
      y.include(point.y);
    }
  }

  const auto& longest =
      std::ranges::max(lineup.series, {}, [](const Series* s) { return s->rows.size(); })->rows;
  for (int k = 0; k < kPeriodTicks && !longest.empty(); ++k) {
    const std::size_t row = longest[k * (longest.size() - 1) / (kPeriodTicks - 1)];
    x.ticks.push_back({rows.number("replication", row), shortened(rows.text("period")[row], 12)});
  }

  Plot plot(label_of(results, lineup), x, y, kSize);
  for (std::size_t k = 0; k < lines.size(); ++k) {
    plot.line(lines[k], pens.use(lineup.series[k]->method));
  }
  return plot.panel();
}

Panel risk_panel(const Results& results, const Lineup& lineup, Pens& pens) {
  const std::vector<Measure> measures = measures_of(results, {"risk", "mean"});
  Axis x{"Risk (standard deviation of returns)"};
  Axis y{"Reward (mean return)"};
  std::vector<Point> points;
  for (const Series* series : lineup.series) {
    points.push_back({summarize(results, *series, measures[0]).mean,
                      summarize(results, *series, measures[1]).mean});
    x.include(points.back().x);
    y.include(points.back().y);
  }

  Plot plot(label_of(results, lineup), x, y, kSize);
  for (std::size_t k = 0; k < points.size(); ++k) {
    const std::string& method = lineup.series[k]->method;
    plot.marker(points[k], pens.use(method),
                fmt::format("{}: risk {:.4g}, mean {:.4g}", method, points[k].x, points[k].y), 5);
  }
  return plot.panel();
}

}  // namespace

Figures portfolio_figures(const Results& results, const std::vector<Lineup>& lineups) {
  Figure returns{"cumulative-returns", "Cumulative returns",
                 "The running sum of the returns out of sample, without compounding or costs."};
  Figure risk{"risk-reward", "Risk against reward",
              "Up and to the left is better. The table gives the standard errors."};
  Pens lines(methods_in(lineups), Swatch::line);
  Pens markers(methods_in(lineups), Swatch::marker);
  for (const Lineup& lineup : lineups) {
    returns.panels.push_back(returns_panel(results, lineup, lines));
    risk.panels.push_back(risk_panel(results, lineup, markers));
  }
  returns.legend = lines.legend();
  risk.legend = markers.legend();
  return lineups.empty() ? Figures{} : Figures{returns, risk};
}

}  // namespace eagl::analysis
