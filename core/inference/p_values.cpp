#include "core/inference/p_values.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <numbers>
#include <utility>

namespace eagl {

// Nearly all pairs have a small t. For them, Hill's (1970) expansion of the equivalent normal
// deviate is good to nine digits, and many times as fast as the incomplete beta function.
double student_p_value(double t, double df) {
  if (df >= 20 && t * t < df / 2) {
    const double a = df - 0.5;
    const double b = 48 * a * a;
    const double y = a * std::log1p(t * t / df);
    const double tail = (((0.4 * y + 3.3) * y + 24) * y + 85.5) / (0.8 * y * y + 100 + b);
    return std::erfc((1 + (y + 3 - tail) / b) * std::sqrt(y) / std::numbers::sqrt2);
  }
  using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return 2 * cdf(boost::math::students_t_distribution<double, InDoubles>(df), -std::abs(t));
}

// By bisection of t / (1 + t). It is seldom called, and Boost's quantile is slow to compile.
double student_critical_value(double level, double df) {
  constexpr int kBits = 48;
  double share = 0;
  for (int bit = 1; bit <= kBits; ++bit) {
    const double tried = share + std::ldexp(1.0, -bit);
    share = student_p_value(tried / (1 - tried), df) > level ? tried : share;
  }
  return share / (1 - share);
}

std::vector<double> benjamini_hochberg(std::span<const double> p_values) {
  std::vector<std::pair<double, std::size_t>> sorted;
  sorted.reserve(p_values.size());
  for (std::size_t i = 0; i < p_values.size(); ++i) {
    if (!std::isnan(p_values[i])) {
      sorted.emplace_back(p_values[i], i);
    }
  }
  std::sort(sorted.begin(), sorted.end(),
            [](const auto& a, const auto& b) { return a.first < b.first; });

  std::vector<double> q_values(p_values.begin(), p_values.end());
  double least = 1;
  for (std::size_t rank = sorted.size(); rank > 0; --rank) {
    const auto [p, place] = sorted[rank - 1];
    least = std::min(least, static_cast<double>(sorted.size()) / static_cast<double>(rank) * p);
    q_values[place] = least;
  }
  return q_values;
}

}  // namespace eagl
