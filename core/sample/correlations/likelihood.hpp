#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

namespace eagl {

constexpr double kCorrelationBound = 0.999;
constexpr double kPolyserialBound = 0.995;

// A cell counts as at least this likely, so a stray answer has a bounded effect.
constexpr double kLeastCellProbability = 0x1p-26;

// A row of a polyserial pair with a lower density than this, in standard units, is left out.
constexpr double kLeastRowDensity = 0x1p-26;

// For a row with standard score z, and the given log-probability of its level.
inline bool is_likely_row(double z, double log_probability) {
  return log_probability - z * z / 2 >=
         std::log(kLeastRowDensity * std::sqrt(2 * std::numbers::pi));
}

// A difference or a curvature of a log-likelihood that is smaller than this counts as none.
constexpr double kFlatLikelihood = 1e-9;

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
  constexpr int kMostSteps = 100;

  const double limit = std::atanh(bound);
  double t = std::atanh(std::clamp(start, -0.9, 0.9));
  LogLikelihood here = likelihood(t);
  double last_newton = 0;
  double last_step = 0;
  for (int steps = 0; steps < kMostSteps; ++steps) {
    const double newton = here.curvature < -kFlatLikelihood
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
    while (there.value < here.value - kFlatLikelihood && std::abs(step) > kLastStep * kLastStep) {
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
