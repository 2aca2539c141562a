#include "analysis/network/spacing.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <random>

#include "core/inference/adjacency.hpp"

namespace eagl::analysis {
namespace {

// The weights of the cost, where a distance is in units of the side of a node's share of the
// square.
constexpr double kRepulsion = 0.08;        // over the fourth power of the distance
constexpr double kRepulsionBetween = 0.3;  // the same for nodes of different communities
constexpr double kPullBetween = 0.45;      // the share of its pull that an edge between them keeps
constexpr double kAnchor = 0.005;          // times the squared distance from the starting place
constexpr double kObstruction = 2;         // for a node on the strongest edge

// In radii, between centres.
constexpr double kClearance = 2;  // from an edge to a third node
constexpr double kSlack = 3.4;    // a shorter edge does not pull, so some of it always shows

constexpr std::size_t kGuardedPerNode = 3;
constexpr double kHeat = 0.15;
constexpr double kPairVisits = 8e6;  // bounds the work

// The terms of a drawing's cost that depend on where one node is (Davidson and Harel 1996).
class DrawingCost {
 public:
  DrawingCost(std::vector<Point>& points, const std::vector<int>& community,
              const std::vector<Entry>& edges, double radius)
      : points_(points),
        x_(points.size()),
        y_(points.size()),
        start_(points),
        repulsion_(points.size(), points.size()),
        unit_(1 / std::sqrt(std::max<double>(points.size(), 6))),
        clearance_(kClearance * radius),
        slack_(kSlack * radius) {
    for (int a = 0; a < std::ssize(points); ++a) {
      move(a, points[a]);
      for (int b = 0; b < std::ssize(points); ++b) {
        const double weight = community[a] == community[b] ? kRepulsion : kRepulsionBetween;
        repulsion_(b, a) = a == b ? 0 : static_cast<float>(weight * unit_ * unit_ * unit_ * unit_);
      }
    }

    // An edge pulls with its w² as a share of the Σw² at its ends, which holds weak nodes in
    // place, plus its w² as a share of the largest.
    std::vector<double> total(points.size());
    for (const auto& [a, b, value] : edges) {
      total[a] += value * value;
      total[b] += value * value;
    }
    std::vector<Entry> pulls;
    for (const auto& [a, b, value] : edges) {
      const double pull =
          value * value / std::sqrt(total[a] * total[b]) + std::pow(value / edges.front().value, 2);
      if (pull > 0.005) {
        pulls.push_back({a, b, community[a] == community[b] ? pull : kPullBetween * pull});
      }
    }
    pulls_ = adjacency_of(static_cast<int>(points.size()), pulls);

    guarded_ = edges;
    guarded_.resize(std::min(edges.size(), kGuardedPerNode * points.size()));
    for (Entry& edge : guarded_) {
      edge.value = kObstruction * std::abs(edge.value / edges.front().value);
    }
    guarded_at_ = adjacency_of(static_cast<int>(points.size()), guarded_);
  }

  double unit() const { return unit_; }

  void move(int node, Point to) {
    points_[node] = to;
    x_[node] = static_cast<float>(to.x);
    y_[node] = static_cast<float>(to.y);
  }

  double of_distances(int node, Point at) const {
    const auto squared =
        (x_ - static_cast<float>(at.x)).square() + (y_ - static_cast<float>(at.y)).square();
    const double crowding = (repulsion_.col(node) / (squared + 1e-9F).square()).sum();
    double length = 0;
    for (const auto& [other, pull] : pulls_[node]) {
      length += pull * std::max(slack_, std::sqrt(squared_distance(at, points_[other])));
    }
    return crowding + length / unit_ + kAnchor * squared_distance(at, start_[node]) / unit_ / unit_;
  }

  // Of this node on the edges of others, and of other nodes on its edges.
  double of_obstructions(int node, Point at) const {
    double cost = 0;
    for (const auto& [a, b, weight] : guarded_) {
      cost += a == node || b == node ? 0 : weight * intrusion(points_[a], points_[b], at);
    }
    for (const auto& [end, weight] : guarded_at_[node]) {
      for (int other = 0; other < std::ssize(points_); ++other) {
        cost += other == node || other == end
                    ? 0
                    : weight * intrusion(at, points_[end], points_[other]);
      }
    }
    return cost;
  }

 private:
  // 1 for a point on the segment, falling to 0 at the clearance.
  double intrusion(Point from, Point to, Point point) const {
    const Point edge{to.x - from.x, to.y - from.y};
    const Point offset{point.x - from.x, point.y - from.y};
    const double squared = edge.x * edge.x + edge.y * edge.y;
    const double across = offset.x * edge.y - offset.y * edge.x;
    if (across * across >= clearance_ * clearance_ * squared) {
      return 0;
    }
    const double along = offset.x * edge.x + offset.y * edge.y;
    return along <= 0 || along >= squared ? 0
                                          : 1 - std::abs(across) / std::sqrt(squared) / clearance_;
  }

  std::vector<Point>& points_;
  Eigen::ArrayXf x_;  // the points again, for vector instructions
  Eigen::ArrayXf y_;
  std::vector<Point> start_;
  Eigen::ArrayXXf repulsion_;
  double unit_;
  double clearance_;
  double slack_;
  Adjacency pulls_;
  std::vector<Entry> guarded_;  // the strongest edges, with the cost of a node on each
  Adjacency guarded_at_;
};

}  // namespace

// Simulated annealing, a node at a time. Obstructions cost most to compute, so in a large network
// they count only in the last rounds.
void space_out(std::vector<Point>& points, const std::vector<int>& movable,
               const std::vector<int>& community, const std::vector<Entry>& edges, double radius) {
  DrawingCost cost(points, community, edges, radius);
  const double pairs = static_cast<double>(points.size()) * points.size();
  const int rounds = static_cast<int>(std::clamp(kPairVisits / pairs, 40.0, 500.0));
  const int guarded_rounds = static_cast<int>(std::clamp(kPairVisits / 50 / pairs, 5.0, 200.0));

  std::mt19937 random(1);  // the standard fixes its numbers, but not those of its distributions
  const auto uniform = [&] { return (random() + 0.5) / 4294967296.0; };
  for (int left = rounds; left > 0; --left) {
    const double share = static_cast<double>(left) / rounds;
    const double temperature = kHeat * share * share;
    for (const int node : movable) {
      const Point now = points[node];
      const double reach = cost.unit() * (0.3 + 1.7 * share) * uniform();
      const Point next{std::clamp(now.x + reach * (2 * uniform() - 1), 0.0, 1.0),
                       std::clamp(now.y + reach * (2 * uniform() - 1), 0.0, 1.0)};
      double gain = cost.of_distances(node, now) - cost.of_distances(node, next) -
                    temperature * std::log(uniform());
      if (left <= guarded_rounds && gain > -kObstruction) {
        gain += cost.of_obstructions(node, now);
        gain -= gain > 0 ? cost.of_obstructions(node, next) : 0;
      }
      if (gain > 0) {
        cost.move(node, next);
      }
    }
  }
}

}  // namespace eagl::analysis
