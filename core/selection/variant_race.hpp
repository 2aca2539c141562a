#pragma once

#include <limits>
#include <span>
#include <vector>

#include "core/selection/stopping_rule.hpp"

namespace eagl {

// Which of a path's variants the folds solve at each λ. Variant 0 is solved in any case. Another
// rests while it is too far behind to take the lead, and is dropped once its own loss has turned.
class VariantRace {
 public:
  struct Score {
    double loss;
    bool has_edges;
    bool costly;  // enough to be worth a rest
  };

  VariantRace() = default;
  VariantRace(int variants, int patience);

  // Those to solve at the next λ, in order.
  const std::vector<int>& due() const { return due_; }

  // Takes their scores at `lambda`, and returns the index of the best.
  int judge(std::span<const Score> scores, double lambda, double next_lambda);

  // The least loss that any is taken to reach at the next λ, or -∞ if that is not worth guessing.
  double outlook() const { return outlook_; }

 private:
  struct Entrant {
    StoppingRule rule;
    double loss = std::numeric_limits<double>::quiet_NaN();
    double lambda = 0;  // at which it had that loss
    double rest = 0;    // by how much log λ may fall from there without it
  };

  std::vector<Entrant> entrants_;
  std::vector<int> due_;
  int point_ = 0;
  double outlook_ = 0;
};

}  // namespace eagl
