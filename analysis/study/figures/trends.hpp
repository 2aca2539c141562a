#pragma once

#include <string>
#include <vector>

#include "analysis/figures/plot.hpp"
#include "analysis/study/figures/figures.hpp"
#include "analysis/study/statistics.hpp"

namespace eagl::analysis {

// One method's mean as something varies: n, or a swept option.
struct Trend {
  std::string method;
  std::map<double, Statistic> points;
};

// Passes over a mean that is not finite.
void add_point(std::vector<Trend>& trends, const std::string& method, double x,
               const Statistic& statistic);
void drop_single_points(std::vector<Trend>& trends);

// A line for each, with 95% intervals.
Plot trend_plot(const std::string& title, Axis x, Axis y, const std::vector<Trend>& trends,
                Pens& pens);

// An axis for the values of a sweep, which are evenly spaced unless all are finite numbers.
struct SweepAxis {
  Axis axis;
  std::vector<double> places;  // by value
};

SweepAxis sweep_axis(const std::string& label, const std::vector<std::string>& values);

// The Frobenius error against n, for one model, p and selector.
struct Convergence {
  std::string label;
  std::vector<Trend> trends;
};

// Only where there are several n.
std::vector<Convergence> convergence_of(const Results& results, const std::vector<Lineup>& lineups);

// The slope of log mean on log n over the larger half of the n, or the largest two.
struct Rate {
  double slope = kNaN;
  double from_n = 0;
};

Rate rate_of(const Trend& trend);

}  // namespace eagl::analysis
