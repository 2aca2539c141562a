#pragma once

#include <array>

#include "core/sample/correlations/kernels.hpp"
#include "core/sample/correlations/margins.hpp"

namespace eagl {

// The probabilities of the cells of a contingency table, when the normal variables behind it have
// correlation tanh t. It starts at t = 0, and a move costs less the shorter it is.
class CellProbabilities {
 public:
  struct Cell {
    double probability;  // to about 1e-13
    double slope;
    double curvature;
  };

  CellProbabilities(const OrdinalMargin& x, const OrdinalMargin& y);

  void move_to(double t);

  Cell at(int a, int b) const {
    return {.probability = x_.shares[a] * y_.shares[b] + over_cell(excess_, a, b),
            .slope = over_cell(slope_, a, b),
            .curvature = over_cell(curvature_, a, b)};
  }

 private:
  // A value for each pair of finite thresholds (h, k), and a last one, always 0, for all others.
  static constexpr int kOuter =
      (kMostLevels - 1) * (kMostLevels - 1) / kPadding * kPadding + kPadding;
  using Corners = std::array<double, kOuter + 1>;

  double over_cell(const Corners& f, int a, int b) const {
    return (f[corner_[a + 1][b + 1]] - f[corner_[a][b + 1]]) -
           (f[corner_[a + 1][b]] - f[corner_[a][b]]);
  }

  // out += weight × dΦ₂/dt, at t = log(exp_t).
  void add_slopes(double exp_t, double weight, Corners& out) const;

  const OrdinalMargin& x_;
  const OrdinalMargin& y_;
  std::array<std::array<unsigned char, kMostLevels + 1>, kMostLevels + 1> corner_;
  int corners_ = 0;
  double t_ = 0;
  Corners sums_{};         // (h + k)²
  Corners differences_{};  // (h - k)²
  Corners excess_{};       // Φ₂(h, k) - Φ(h) Φ(k)
  Corners slope_{};
  Corners curvature_{};
};

}  // namespace eagl
