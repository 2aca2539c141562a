#include "analysis/network/saved_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>

#include "analysis/network/layout.hpp"
#include "io/reader.hpp"
#include "io/writer.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kMostSavedPlaces = 2000;

}  // namespace

SavedLayout layout_of(const Frame& places, const std::function<std::string(std::size_t)>& where) {
  SavedLayout layout;
  std::set<std::string> seen;
  for (std::size_t row = 0; row < places.size(); ++row) {
    if (row == kMostSavedPlaces) {
      throw std::invalid_argument(
          fmt::format("{}: there are {} places, but a drawing holds at most {}; keep the rows to "
                      "be drawn",
                      where(row), places.size(), kMostSavedPlaces));
    }
    const std::string& label = layout.names.emplace_back(places.text("name")[row]);
    const Point& at =
        layout.points.emplace_back(Point{places.number("x", row), 1 - places.number("y", row)});
    const bool placed = std::abs(at.x) < 1e100 && std::abs(at.y) < 1e100;
    if (!placed || !seen.insert(label).second) {
      throw std::invalid_argument(fmt::format(
          "{}: '{}' {}", where(row), label, placed ? "has a second place" : "needs an x and a y"));
    }
  }
  if (layout.points.empty()) {
    return layout;
  }

  const auto [left, right] = std::ranges::minmax(layout.points, {}, &Point::x);
  const auto [top, bottom] = std::ranges::minmax(layout.points, {}, &Point::y);
  if (std::min(left.x, top.y) < 0 || std::max(right.x, bottom.y) > 1 ||
      std::max(right.x - left.x, bottom.y - top.y) < 0.25) {
    fit_to_square(layout.points);
  }
  return layout;
}

SavedLayout read_layout(const std::string& path) {
  const io::TextTable table = io::read_text_table(path);
  const int name = std::max(table.find("name"), 0);
  const int x = table.find("x");
  const int y = table.find("y");
  if (x < 0 || y < 0 || x == name || y == name || table.rows.empty()) {
    throw std::invalid_argument(
        table.source + " is not a layout, which has the columns name,x,y and a row for each node");
  }

  Table places;
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    append(places, "name", table.rows[row][name]);
    append(places, "x", table.number(row, x));
    append(places, "y", table.number(row, y));
  }
  return layout_of({table.source, std::move(places)}, [&](std::size_t row) {
    return fmt::format("{}, line {}", table.source, table.lines[row]);
  });
}

Table layout_table(const SavedLayout& layout) {
  Doubles x;
  Doubles y;
  for (const Point& point : layout.points) {
    x.push_back(std::round(kLayoutSteps * point.x) / kLayoutSteps);
    y.push_back(std::round(kLayoutSteps * (1 - point.y)) / kLayoutSteps);
  }
  return {{"name", layout.names}, {"x", x}, {"y", y}};
}

void write_layout(std::ostream& out, const SavedLayout& layout) {
  io::write_csv(out, layout_table(layout));
}

}  // namespace eagl::analysis
