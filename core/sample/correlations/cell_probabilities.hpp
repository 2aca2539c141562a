#pragma once

#include <boost/container/small_vector.hpp>

#include "core/sample/correlations/kernels.hpp"
#include "core/sample/correlations/margins.hpp"

namespace eagl {

// The probabilities of the cells of a contingency table, when the normal variables behind it have
// correlation tanh t. It starts at t = 0, and a move costs less the shorter it is.
class CellProbabilities {
 public:
  struct Probability {
    double value;  // to about 1e-13
    double slope;
    double curvature;
  };

  CellProbabilities(const OrdinalMargin& x, const OrdinalMargin& y);

  void move_to(double t);

  Probability at(int a, int b) const {
    return {.value = x_.shares[a] * y_.shares[b] + over_cell(excess_, a, b),
            .slope = over_cell(slope_, a, b),
            .curvature = over_cell(curvature_, a, b)};
  }

 private:
  // A value for each pair of finite thresholds (h, k), the kernels' padding, and a last value,
  // always 0, for all other pairs. Only long scales need the heap.
  using Corners = boost::container::small_vector<double, std::size_t{kMostLevels} * kMostLevels>;

  double over_cell(const Corners& f, int a, int b) const {
    const int* low = &corner_[a * stride_ + b];
    const int* high = low + stride_;
    return (f[high[1]] - f[low[1]]) - (f[high[0]] - f[low[0]]);
  }

  // out += weight × dΦ₂/dt, at t = log(exp_t).
  void add_slopes(double exp_t, double weight, Corners& out) const;

  const OrdinalMargin& x_;
  const OrdinalMargin& y_;
  int corners_;
  int outer_;   // the place of that last value
  int stride_;  // of corner_, which has the place for each pair of thresholds
  boost::container::small_vector<int, std::size_t{kMostLevels + 1} * (kMostLevels + 1)> corner_;
  double t_ = 0;
  Corners sums_ = Corners(outer_ + 1);         // (h + k)²
  Corners differences_ = Corners(outer_ + 1);  // (h - k)²
  Corners excess_ = Corners(outer_ + 1);       // Φ₂(h, k) - Φ(h) Φ(k)
  Corners slope_ = Corners(outer_ + 1);
  Corners curvature_ = Corners(outer_ + 1);
};

}  // namespace eagl
