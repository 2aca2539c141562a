#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "analysis/results/lineups.hpp"

namespace eagl::analysis {

// In pixels, with y downwards, or in the units of the data.
struct Point {
  double x = 0;
  double y = 0;
};

inline double squared_distance(Point a, Point b) {
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

inline constexpr std::string_view kInk = "#1d2733";
inline constexpr std::string_view kFaintInk = "#5c6874";
inline constexpr std::string_view kRule = "#e3e7eb";

enum class Shape { circle, square, triangle, diamond };

struct Pen {
  std::string_view colour = kInk;
  double width = 1.6;
  std::string_view dash;
  Shape shape = Shape::circle;
};

// Okabe and Ito's colour-blind-safe colours. When they run out, dash and shape change.
inline constexpr std::size_t kColours = 7;
Pen pen(std::size_t index);

struct Lettering {
  std::string_view anchor = "start";  // or "middle", "end"
  double size = 12;
  std::string_view colour = kInk;
  std::string_view attributes;  // any others, as markup
};

// A little more than in Helvetica, since the reader's font is unknown.
double text_width(std::string_view text, double size);

// One drawing. Panels are about as wide as a phone, and a figure sets them side by side.
struct Panel {
  double width = 0;
  double height = 0;
  std::string description;  // for screen readers
  std::string css_class;
  std::string body;
  bool starts_row = false;  // in a legend

  void line(std::span<const Point> points, const Pen& pen);
  void line(Point from, Point to, const Pen& pen);
  void box(Point corner, Point size, std::string_view fill, std::string_view stroke = "none");
  void marker(Point centre, double radius, const Pen& pen, std::string_view tooltip = {});
  void text(Point at, std::string_view text, const Lettering& lettering = {});

  // Bold, at the top left.
  void title(std::string_view text);
};

// An entry of a legend.
enum class Swatch { line, marker, both, none };
Panel key(std::string_view label, const Pen& pen, Swatch swatch);

struct Figure {
  std::string name;  // what `export --figure` takes
  std::string title;
  std::string caption;
  std::vector<Panel> legend;
  std::vector<Panel> panels;
  Filter shows;  // which of a study's rows, if not all that were asked for
};

using Figures = std::vector<Figure>;

// Lower-case letters, digits and hyphens.
std::string figure_name(std::string_view words);

std::string to_html(const Figure& figure);

// The panels, then the legend and any warnings, on white. The title and the caption are left to the
// page that the image goes on.
Panel compose(const Figure& figure, const std::vector<std::string>& warnings);

// A file of its own, as wide as the panel is in pixels unless a width is given.
std::string to_svg(const Panel& page, std::optional<double> millimetres);

}  // namespace eagl::analysis
