#include "analysis/network/saved_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>

#include "analysis/network/layout.hpp"
#include "analysis/results/lists.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kMostSavedPlaces = 2000;

}  // namespace

SavedLayout layout_of(const Frame& places, const std::function<std::string(std::size_t)>& where) {
  SavedLayout layout;
  std::set<std::string> seen;
  for (std::size_t row = 0; row < places.size(); ++row) {
    if (row == kMostSavedPlaces) {
      throw std::invalid_argument(fmt::format(
          "{}: there are {} positions, but a drawing holds at most {}; keep the rows to be drawn",
          where(row), places.size(), kMostSavedPlaces));
    }
    const std::string& label = layout.names.emplace_back(places.text("name")[row]);
    const Point& at =
        layout.points.emplace_back(Point{places.number("x", row), 1 - places.number("y", row)});
    const bool placed = std::abs(at.x) < 1e100 && std::abs(at.y) < 1e100;
    if (!placed || !seen.insert(label).second) {
      throw std::invalid_argument(fmt::format("{}: '{}' {}", where(row), label,
                                              placed ? "is listed twice" : "needs an x and a y"));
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

Table layout_table(const SavedLayout& layout) {
  const auto step = [](double place) { return std::round(kLayoutSteps * place) / kLayoutSteps; };
  return {{"name", layout.names},
          {"x", mapped(layout.points, [&](Point point) { return step(point.x); })},
          {"y", mapped(layout.points, [&](Point point) { return step(1 - point.y); })}};
}

}  // namespace eagl::analysis
