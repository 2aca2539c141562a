#pragma once

// Which of a path's variants the folds solve at each λ. Variant 0 is always solved, since the
// others start from it. Any other is dropped once its own loss has turned upwards. Before that, a
// variant whose loss cannot catch up with the best is skipped for up to three values of λ. To tell
// how soon it could catch up, the schedule measures how fast each loss falls with log λ.

#include <limits>
#include <span>
#include <vector>

#include "core/selection/stopping_rule.hpp"

namespace eagl {

class VariantSchedule {
 public:
  struct Score {
    double loss;
    bool has_edges;
    bool costly;  // enough to be worth skipping
  };

  VariantSchedule(int variants, int patience);

  // Those to solve at the next λ, in order.
  const std::vector<int>& due() const { return due_; }

  // Takes their scores at `lambda`, and returns the index of the best.
  int judge(std::span<const Score> scores, double lambda, double next_lambda);

  // The least loss that any is taken to reach at the next λ, or -∞ if that is not worth guessing.
  double least_next_loss() const { return least_next_loss_; }

 private:
  struct Variant {
    StoppingRule rule;
    double loss = std::numeric_limits<double>::quiet_NaN();
    double lambda = 0;  // at which it had that loss
    double skip = 0;    // by how much log λ may fall from there without it
  };

  std::vector<Variant> variants_;
  std::vector<int> due_;
  int point_ = 0;
  double least_next_loss_ = 0;
};

}  // namespace eagl
