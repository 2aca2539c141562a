#include "analysis/network/layout.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/inference/adjacency.hpp"

namespace eagl::analysis {
namespace {

constexpr int kEdgesPerNode = 3;
constexpr int kBridgeLength = 3;   // of an edge between communities; one within has length 1
constexpr double kCurl = 0.75;     // distances enter at this power, which folds long chains
constexpr double kNearest = 0.55;  // between nodes, where each has about a unit of area
constexpr double kPairSteps = 1.2e6;

// Each node's strongest edges, and those that keep the graph's components whole. With every weak
// edge, all nodes would be two steps apart.
Adjacency backbone(const std::vector<int>& community, const std::vector<Entry>& edges) {
  std::vector<int> parent(community.size());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](int node) {
    while (parent[node] != node) {
      node = parent[node] = parent[parent[node]];
    }
    return node;
  };

  std::vector<int> seen(community.size());
  std::vector<Entry> kept;
  for (const auto& [a, b, value] : edges) {
    if (std::min(seen[a]++, seen[b]++) < kEdgesPerNode || root(a) != root(b)) {
      parent[root(a)] = root(b);
      kept.push_back({a, b, community[a] == community[b] ? 1.0 : kBridgeLength});
    }
  }
  return adjacency_of(static_cast<int>(community.size()), kept);
}

// Shortest paths by Dial's buckets; -1 where there is none.
std::vector<int> distances_from(const Adjacency& graph, int source) {
  std::vector<int> distance(graph.size(), -1);
  std::vector<std::vector<int>> buckets(kBridgeLength + 1);
  buckets[0].push_back(source);
  for (int now = 0, last = 0; now <= last; ++now) {
    std::vector<int>& due = buckets[now % buckets.size()];
    for (const int node : due) {
      if (distance[node] >= 0) {
        continue;
      }
      distance[node] = now;
      for (const Neighbour& next : graph[node]) {
        if (const int then = now + static_cast<int>(next.weight); distance[next.node] < 0) {
          buckets[then % buckets.size()].push_back(next.node);
          last = std::max(last, then);
        }
      }
    }
    due.clear();
  }
  return distance;
}

// Moves two points along the line between them, by a share of what would set them `wanted` apart.
void relax(Point& a, Point& b, double wanted, double share) {
  const Point gap{a.x - b.x, a.y - b.y};
  const double move = share * (1 - wanted / std::sqrt(gap.x * gap.x + gap.y * gap.y + 1e-12)) / 2;
  a = {a.x - move * gap.x, a.y - move * gap.y};
  b = {b.x + move * gap.x, b.y + move * gap.y};
}

struct Term {
  int a;
  int b;
  double distance;
};

// The pairs in an order that looks random: a stride near the golden section, coprime to the count.
std::vector<Term> stress_terms(const Adjacency& graph, const std::vector<int>& nodes) {
  const std::size_t count = nodes.size() * (nodes.size() - 1) / 2;
  auto stride = static_cast<std::size_t>(count / std::numbers::phi);
  while (std::gcd(stride, count) > 1) {
    ++stride;
  }

  std::vector<double> powers(kBridgeLength * nodes.size());
  for (std::size_t steps = 0; steps < powers.size(); ++steps) {
    powers[steps] = std::pow(steps, kCurl);
  }
  std::vector<Term> terms(count);
  std::size_t place = 0;
  for (int a = 1; a < std::ssize(nodes); ++a) {
    const std::vector<int> distance = distances_from(graph, nodes[a]);
    for (int b = 0; b < a; ++b) {
      terms[place] = {a, b, powers[distance[nodes[b]]]};
      place = (place + stride) % count;
    }
  }
  return terms;
}

// Minimises Σ (|x_a − x_b| − d_ab)² / d_ab² a pair at a time, with a step that shrinks
// geometrically (Zheng, Pawar and Goodman 2019).
std::vector<Point> minimize_stress(std::size_t size, const std::vector<Term>& terms) {
  std::vector<Point> points(size);
  for (std::size_t k = 0; k < size; ++k) {
    const double angle = 2 * std::numbers::pi * std::numbers::phi * k;
    points[k] = {std::sqrt(k) * std::cos(angle), std::sqrt(k) * std::sin(angle)};
  }
  if (terms.empty()) {
    return points;
  }

  const double first_step = std::pow(std::ranges::max(terms, {}, &Term::distance).distance, 2);
  const int rounds = static_cast<int>(std::clamp(kPairSteps / terms.size(), 8.0, 30.0));
  for (int round = 0; round < rounds; ++round) {
    const double step = first_step * std::pow(0.05 / first_step, round / (rounds - 1.0));
    for (const auto& [a, b, distance] : terms) {
      relax(points[a], points[b], distance, std::min(1.0, step / (distance * distance)));
    }
  }
  return points;
}

// Moves the points against the axes, and returns their extent.
Point align(std::vector<Point>& points) {
  const Point low{std::ranges::min(points, {}, &Point::x).x,
                  std::ranges::min(points, {}, &Point::y).y};
  Point extent;
  for (Point& point : points) {
    point = {point.x - low.x, point.y - low.y};
    extent = {std::max(extent.x, point.x), std::max(extent.y, point.y)};
  }
  return extent;
}

void separate(std::vector<Point>& points) {
  for (int round = 0; round < 6; ++round) {
    for (auto a = points.begin(); a != points.end(); ++a) {
      for (auto b = points.begin(); b != a; ++b) {
        if (squared_distance(*a, *b) < kNearest * kNearest) {
          relax(*a, *b, kNearest, 1);
        }
      }
    }
  }
}

struct Component {
  std::vector<int> nodes;
  std::vector<Point> points;
  Point extent;
};

Component lay_out_component(const Adjacency& graph, int root) {
  Component component;
  const std::vector<int> distance = distances_from(graph, root);
  for (int node = 0; node < std::ssize(graph); ++node) {
    if (distance[node] >= 0) {
      component.nodes.push_back(node);
    }
  }

  const std::size_t size = component.nodes.size();
  component.points = minimize_stress(size, stress_terms(graph, component.nodes));
  const Point extent = align(component.points);
  const double scale = 1.5 * (std::sqrt(size) - 0.8) / std::max({extent.x, extent.y, 1e-9});
  for (Point& point : component.points) {
    point = {point.x * scale, point.y * scale};
  }
  separate(component.points);
  component.extent = align(component.points);
  return component;
}

// Sets the components on shelves of at most this width.
std::vector<Point> shelve(const std::vector<Component>& components, std::size_t size,
                          double width) {
  std::vector<Point> points(size);
  Point at;
  double bottom = 0;
  for (const Component& component : components) {
    if (at.x > 0 && at.x + component.extent.x > width) {
      at = {0, bottom};
    }
    for (std::size_t k = 0; k < component.nodes.size(); ++k) {
      points[component.nodes[k]] = {at.x + component.points[k].x, at.y + component.points[k].y};
    }
    at.x += component.extent.x + 1;
    bottom = std::max(bottom, at.y + component.extent.y + 1);
  }
  return points;
}

// The tallest component first, at the width that fits the smallest square.
std::vector<Point> pack(std::vector<Component> components, std::size_t size) {
  std::ranges::stable_sort(components, std::greater(),
                           [](const Component& component) { return component.extent.y; });
  std::vector<Point> best;
  double least = 0;
  for (int step = 5; step <= 25; ++step) {
    std::vector<Point> points = shelve(components, size, 0.1 * step * std::sqrt(size));
    const Point extent = align(points);
    if (const double side = std::max(extent.x, extent.y); best.empty() || side < least) {
      best = std::move(points);
      least = side;
    }
  }
  return best;
}

}  // namespace

void fit_to_square(std::vector<Point>& points) {
  const Point extent = align(points);
  const double side = std::max({extent.x, extent.y, 1e-300});
  for (Point& point : points) {
    point = {0.5 + (point.x - extent.x / 2) / side, 0.5 + (point.y - extent.y / 2) / side};
  }
}

std::vector<Point> lay_out(const std::vector<int>& community, const std::vector<Entry>& edges) {
  if (community.empty()) {
    return {};
  }

  const Adjacency graph = backbone(community, edges);
  std::vector<Component> components;
  std::vector<bool> placed(graph.size());
  for (int root = 0; root < std::ssize(graph); ++root) {
    if (!placed[root]) {
      for (const int node : components.emplace_back(lay_out_component(graph, root)).nodes) {
        placed[node] = true;
      }
    }
  }

  std::vector<Point> points = pack(std::move(components), graph.size());
  fit_to_square(points);
  return points;
}

}  // namespace eagl::analysis
