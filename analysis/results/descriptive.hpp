#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <span>

// Descriptive statistics. Each is NaN if there are too few values.
namespace eagl::analysis {

inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

inline double mean_of(std::span<const double> values) {
  if (values.empty()) {
    return kNaN;
  }
  return std::accumulate(values.begin(), values.end(), 0.0) / std::ssize(values);
}

inline double deviation_of(std::span<const double> values) {
  if (values.size() < 2) {
    return kNaN;
  }
  const double mean = mean_of(values);
  double squares = 0;
  for (const double value : values) {
    squares += (value - mean) * (value - mean);
  }
  return std::sqrt(squares / (std::ssize(values) - 1));
}

// Interpolates between the values, which are sorted, as R's and NumPy's default does.
inline double quantile(std::span<const double> sorted, double probability) {
  if (sorted.empty()) {
    return kNaN;
  }
  const double place = probability * (std::ssize(sorted) - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)], place - below);
}

}  // namespace eagl::analysis
