#pragma once

// The prior of the scales d_j, whose squares are the diagonal of Ω. A variable is either pooled:
// its ω_jj, in the units of the data, comes from a gamma law that all pooled variables share.
// Or its prior is flat in log ω_jj, and its unit does not matter. The gamma law and the share of
// pooled variables are learned, so pooling helps where the variances are alike and does no harm
// elsewhere.

#include <cmath>
#include <vector>

#include "core/linalg/matrix.hpp"
#include "core/linalg/random.hpp"
#include "core/linalg/state_stream.hpp"

namespace eagl::bayes {

// The density of log ω is in proportion to ω^shape exp(-rate ω). Both are 0 for the flat prior.
struct ScaleLaw {
  double shape = 0;
  double rate = 0;
};

// Given all else, d has a density in proportion to d^power exp(-squares d² / 2 - cross d), where
// only `cross` depends on the variable's edges.
struct ScalePosterior {
  struct Peak {
    double mode = 0;
    double variance = 0;
  };

  // `own_squares` is S_jj.
  ScalePosterior(double n, double own_squares, const ScaleLaw& prior)
      : power(n - 1 + 2 * prior.shape), squares(own_squares + 2 * prior.rate) {}

  Peak peak(double cross) const {
    const double root = std::sqrt(cross * cross + 4 * squares * power);
    const double mode = cross < 0 ? (root - cross) / (2 * squares) : 2 * power / (root + cross);
    return {mode, mode / root};
  }

  // Of the density over d, by Laplace's method and but for a constant.
  double log_integral(double cross, const Peak& at) const {
    return power * std::log(at.mode) - at.mode * (squares * at.mode / 2 + cross) +
           std::log(at.variance) / 2;
  }

  double draw(const Peak& at, RandomStream& stream) const;

  double power;
  double squares;
};

class ScalePrior {
 public:
  // The sampler sees variable j divided by units[j]. One whose unit is NaN is never pooled.
  explicit ScalePrior(const Vector& units);

  ScaleLaw law(int j) const { return pooled_[j] != 0 ? shared_law(j) : ScaleLaw(); }

  // Draws whether variable j is pooled, with d_j integrated out.
  void choose(int j, double n, double own_squares, double cross, RandomStream& stream);

  void learn(const Vector& scales, RandomStream& stream, double n);

  // Follows a factor on all of Ω.
  void rescale(double factor) { shared_.mean *= factor; }

  void transfer(StateStream& stream);

 private:
  ScaleLaw shared_law(int j) const {
    return {shared_.shape, shared_.shape / shared_.mean / squared_units_[j]};
  }

  struct Shared {
    double shape = 2;
    double mean = 1;
    double flat_share = 0.5;
  };

  Vector squared_units_;  // relative to their geometric mean
  Shared shared_;
  std::vector<char> pooled_;
};

}  // namespace eagl::bayes
