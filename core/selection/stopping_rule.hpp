#pragma once

#include <limits>

#include "core/estimators/method.hpp"

namespace eagl {

// Follows a criterion down a grid, and says when it has clearly turned.
class StoppingRule {
 public:
  explicit StoppingRule(int patience) : patience_(patience) {}

  // The held-out loss is smooth in γ. An information criterion jumps with each edge, and so has
  // local minima to get past.
  static int default_patience(Selector selector) {
    return selector == Selector::bic || selector == Selector::ebic ? 8 : 3;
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

  bool turned() const { return idle_ >= patience_; }
  int best() const { return best_; }

 private:
  int patience_;
  int best_ = -1;
  int idle_ = 0;
  double lowest_ = std::numeric_limits<double>::infinity();
};

}  // namespace eagl
