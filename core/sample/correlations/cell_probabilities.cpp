// By Plackett (1954), the derivative in ρ of the bivariate normal distribution function is the
// density. With ρ = tanh t that is
//   dΦ₂(h, k)/dt = exp(-((h + k)² (1 + e^-2t) + (h - k)² (1 + e^2t)) / 8) / (2π cosh t),
// which is bounded for |Im t| < π/4 whatever h, k and Re t are. Gauss-Legendre panels of one width
// therefore integrate it equally well for every correlation.
#include "core/sample/correlations/cell_probabilities.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>

namespace eagl {
namespace {

// Calls add(e^t, weight) at each node t of a Gauss-Legendre rule with an odd number of them.
template <unsigned Nodes, class Add>
void for_each_node(double from, double width, const Add& add) {
  using Rule = boost::math::quadrature::gauss<double, Nodes>;
  const double half = width / 2;
  const double middle = std::exp(from + half);
  add(middle, half * Rule::weights()[0]);
  for (unsigned node = 1; node <= Nodes / 2; ++node) {
    const double factor = std::exp(half * Rule::abscissa()[node]);
    add(middle * factor, half * Rule::weights()[node]);
    add(middle / factor, half * Rule::weights()[node]);
  }
}

}  // namespace

CellProbabilities::CellProbabilities(const OrdinalMargin& x, const OrdinalMargin& y)
    : x_(x),
      y_(y),
      corners_((x.sets.levels - 1) * (y.sets.levels - 1)),
      outer_(corners_ / kPadding * kPadding + kPadding),
      stride_(y.sets.levels + 1),
      corner_(x.thresholds.size() * y.thresholds.size(), outer_) {
  int next = 0;
  for (int a = 1; a < x.sets.levels; ++a) {
    for (int b = 1; b < y.sets.levels; ++b) {
      const double h = x.thresholds[a];
      const double k = y.thresholds[b];
      sums_[next] = (h + k) * (h + k);
      differences_[next] = (h - k) * (h - k);
      corner_[a * stride_ + b] = next++;
    }
  }
}

void CellProbabilities::add_slopes(double exp_t, double weight, Corners& out) const {
  const double inverse = 1 / exp_t;
  add_exponentials(weight / (std::numbers::pi * (exp_t + inverse)), -(1 + inverse * inverse) / 8,
                   sums_.data(), -(1 + exp_t * exp_t) / 8, differences_.data(), corners_,
                   out.data());
}

void CellProbabilities::move_to(double t) {
  constexpr double kWidthForThreeNodes = 0.02;
  constexpr double kWidthForSevenNodes = 0.35;
  const auto integrate = [&](double exp_t, double weight) { add_slopes(exp_t, weight, excess_); };
  const double distance = t - t_;
  if (std::abs(distance) < kWidthForThreeNodes) {
    for_each_node<3>(t_, distance, integrate);
  } else {
    const int panels = static_cast<int>(std::abs(distance) / kWidthForSevenNodes) + 1;
    for (int panel = 0; panel < panels; ++panel) {
      for_each_node<7>(t_ + panel * distance / panels, distance / panels, integrate);
    }
  }
  t_ = t;

  const double exp_t = std::exp(t);
  std::fill(slope_.begin(), slope_.end(), 0.0);
  add_slopes(exp_t, 1, slope_);
  const double rising = exp_t * exp_t;
  const double falling = 1 / rising;
  const double rho = (rising - 1) / (rising + 1);
  for (int i = 0; i < corners_; ++i) {
    curvature_[i] = slope_[i] * ((sums_[i] * falling - differences_[i] * rising) / 4 - rho);
  }
}

}  // namespace eagl
