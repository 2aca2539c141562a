#include "analysis/network/places.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "analysis/network/layout.hpp"
#include "analysis/network/spacing.hpp"

namespace eagl::analysis {
namespace {

double radius_in_square(std::size_t places) {
  const Proportions proportions = proportions_for(places);
  return proportions.radius / proportions.side;
}

std::vector<Point> fresh_places(const Subgraph& part) {
  std::vector<Point> points = lay_out(part.community, part.edges);
  std::vector<int> all(points.size());
  std::iota(all.begin(), all.end(), 0);
  space_out(points, all, part.community, part.edges, radius_in_square(points.size()));
  fit_to_square(points);
  return points;
}

// A node that `layout` lacks starts at its strongest neighbour that has a place. It keeps clear of
// the layout's empty places too, which another network fills.
std::vector<Point> places_from(const SavedLayout& layout, const std::vector<int>& saved,
                               const Subgraph& part) {
  std::vector<Point> points(saved.size(), {0.5, 0.5});
  std::vector<bool> used(layout.points.size());
  std::vector<int> added;
  for (int node = 0; node < std::ssize(saved); ++node) {
    if (saved[node] < 0) {
      added.push_back(node);
    } else {
      points[node] = layout.points[saved[node]];
      used[saved[node]] = true;
    }
  }
  if (added.empty()) {
    return points;
  }

  for (auto edge = part.edges.rbegin(); edge != part.edges.rend(); ++edge) {
    if (saved[edge->row] < 0 && saved[edge->column] >= 0) {
      points[edge->row] = points[edge->column];
    } else if (saved[edge->column] < 0 && saved[edge->row] >= 0) {
      points[edge->column] = points[edge->row];
    }
  }
  for (std::size_t k = 0; k < used.size(); ++k) {
    if (!used[k]) {
      points.push_back(layout.points[k]);
    }
  }
  std::vector<int> community = part.community;
  community.resize(points.size(), -1);
  space_out(points, added, community, part.edges, radius_in_square(points.size()));
  points.resize(saved.size());
  return points;
}

}  // namespace

Proportions proportions_for(std::size_t places) {
  const double crowd = std::max<double>(places, 2) / 25;
  return {.side = std::min(540 * std::pow(crowd, crowd < 1 ? 0.4 : 0.25), 1100.0),
          .radius = 19 * std::pow(std::max(crowd, 1.0), -0.17)};
}

std::vector<Point> place_nodes(const Subgraph& part, const std::vector<std::string>& names,
                               SavedLayout& layout) {
  std::map<std::string, int> rows;
  for (int row = 0; row < std::ssize(layout.names); ++row) {
    rows[layout.names[row]] = row;
  }
  std::vector<int> saved;
  for (const int variable : part.variables) {
    const auto found = rows.find(names[variable]);
    saved.push_back(found == rows.end() ? -1 : found->second);
  }

  std::vector<Point> points = rows.empty() ? fresh_places(part) : places_from(layout, saved, part);

  // Rounded as layout_table() and layout_of() would, so that a saved layout draws the same.
  std::map<int, Point> added;
  for (std::size_t node = 0; node < points.size(); ++node) {
    if (Point& point = points[node]; saved[node] < 0) {
      point = {std::round(kLayoutSteps * point.x) / kLayoutSteps,
               1 - std::round(kLayoutSteps * (1 - point.y)) / kLayoutSteps};
      added[part.variables[node]] = point;
    }
  }
  for (const auto& [variable, point] : added) {
    layout.names.push_back(names[variable]);
    layout.points.push_back(point);
  }
  return points;
}

}  // namespace eagl::analysis
