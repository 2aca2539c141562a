#pragma once

#include <algorithm>
#include <cmath>

namespace eagl {

// At one value of Fisher's t = atanh ρ, with the first two derivatives in t.
struct LogLikelihood {
  double value = 0;
  double slope = 0;
  double curvature = 0;
};

// The ρ in [-bound, bound] at the maximum of likelihood(t) that is uphill from ρ = start, by
// Newton's method. Under perfect association the likelihood levels off as it rises towards a
// bound, and the result is that bound.
template <class Likelihood>
double most_likely_correlation(Likelihood&& likelihood, double start, double bound) {
  constexpr double kLastStep = 3e-4;  // the error after it is of the order of its square
  constexpr double kLongestStep = 1;
  constexpr double kFlat = 1e-9;
  constexpr int kMostSteps = 100;

  const double limit = std::atanh(bound);
  double t = std::atanh(std::clamp(start, -0.9, 0.9));
  LogLikelihood here = likelihood(t);
  double last_newton = 0;
  double last_step = 0;
  for (int steps = 0; steps < kMostSteps; ++steps) {
    const double newton = here.curvature < -kFlat
                              ? -here.slope / here.curvature
                              : std::copysign(kLongestStep, here.slope != 0 ? here.slope : t);
    if (std::abs(newton) < kLastStep) {
      t += newton;
      break;
    }

    // Newton's steps hardly shrink where the likelihood levels off, so there they are doubled.
    const bool is_slow = newton * last_newton > 0.6 * last_newton * last_newton &&
                         std::abs(newton) < 2 * std::abs(last_step);
    double step = std::clamp(is_slow ? 2 * last_step : newton, -kLongestStep, kLongestStep);
    step = std::clamp(t + step, -limit, limit) - t;
    if (std::abs(step) < 1e-12) {
      break;
    }

    LogLikelihood there = likelihood(t + step);
    while (there.value < here.value - kFlat && std::abs(step) > kLastStep * kLastStep) {
      step /= 2;
      there = likelihood(t + step);
    }
    t += step;
    here = there;
    last_newton = newton;
    last_step = step;
  }
  return std::abs(t) > limit - 1e-12 ? std::copysign(bound, t) : std::tanh(t);
}

}  // namespace eagl
