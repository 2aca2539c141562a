#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/estimators/method.hpp"

namespace eagl {

// Follows a criterion down a grid, and says when it has clearly turned.
class StoppingRule {
 public:
  static constexpr int kNever = std::numeric_limits<int>::max();

  explicit StoppingRule(int patience) : patience_(patience) {}

  // The held-out loss is smooth in γ. An information criterion or a metric of the graph jumps with
  // each edge, and so has local minima to get past. This is the factor by which γ must fall without
  // a new minimum.
  static double default_span(Selector selector) {
    return std::pow(SelectionOptions().grid_ratio, fewest_points(selector));
  }

  // That span as points of a geometric grid.
  static int default_patience(Selector selector, double grid_ratio) {
    const double points = std::ceil(std::log(default_span(selector)) / std::log(grid_ratio) - 1e-9);
    return static_cast<int>(std::clamp<double>(points, fewest_points(selector), kNever));
  }

  bool improves(double criterion) const { return best_ < 0 || criterion < lowest_; }

  // Points before the graph has its first edge say nothing about the turn, and cost no patience.
  void observe(int point, double criterion, bool has_edges) {
    if (improves(criterion)) {
      best_ = point;
      lowest_ = criterion;
      idle_ = 0;
    } else if (has_edges) {
      ++idle_;
    }
  }

  void give_up() { idle_ = patience_; }

  bool turned() const { return idle_ >= patience_; }
  int patience() const { return patience_; }
  int patience_left() const { return patience_ - idle_; }
  bool idle() const { return idle_ > 0; }
  int best() const { return best_; }
  double lowest() const { return lowest_; }

 private:
  static int fewest_points(Selector selector) {
    return is_information_criterion(selector) || selector == Selector::oracle ? 8 : 3;
  }

  int patience_;
  int best_ = -1;
  int idle_ = 0;
  double lowest_ = std::numeric_limits<double>::infinity();
};

}  // namespace eagl
