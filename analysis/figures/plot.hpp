#pragma once

#include <limits>
#include <string>
#include <vector>

#include "analysis/figures/svg.hpp"

namespace eagl::analysis {

inline constexpr double kPanelWidth = 360;

struct Tick {
  double value = 0;
  std::string label;
};

struct Axis {
  std::string label;
  bool logarithmic = false;
  std::vector<Tick> ticks;  // round numbers if empty
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  // Widens the range, unless the axis cannot show the value.
  void include(double value);
};

// A few round numbers between low and high.
std::vector<Tick> round_ticks(double low, double high, bool logarithmic);

// A panel with two labelled axes, drawn on in the units of the data.
class Plot {
 public:
  Plot(const std::string& title, Axis x, Axis y, Point size = {kPanelWidth, 270});

  Point pixel(Point data) const;

  // Cut off at the axes' range.
  void line(const std::vector<Point>& points, const Pen& pen);
  void marker(Point at, const Pen& pen, std::string_view tooltip = {}, double radius = 4);

  Panel& panel() { return panel_; }

 private:
  void draw_axes();

  Axis x_;
  Axis y_;
  Panel panel_;
  Point corner_;  // of the area inside the axes
  Point size_;
};

}  // namespace eagl::analysis
