#include "core/sample/correlations/mills_ratio.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace eagl {
namespace {

double mills_ratio(double x) {
  using std::numbers::pi;
  if (x < 5) {
    return std::sqrt(pi / 2) * std::exp(x * x / 2) * std::erfc(x / std::numbers::sqrt2);
  }

  // Laplace's continued fraction, 1 / (x + 1 / (x + 2 / (x + ...))).
  double denominator = x;
  for (int k = 50; k > 0; --k) {
    denominator = x + k / denominator;
  }
  return 1 / denominator;
}

// The interpolant at Chebyshev's nodes, Σ a_k T_k(v), expanded by T_k+1 = 2v T_k - T_k-1.
MillsPolynomial interpolate_mills_ratio() {
  MillsPolynomial sum{};
  MillsPolynomial current{1};
  MillsPolynomial previous{0, 1};  // T_-1 = T_1
  for (int k = 0; k < kMillsTerms; ++k) {
    double coefficient = 0;
    for (int node = 0; node < kMillsTerms; ++node) {
      const double angle = std::numbers::pi * (node + 0.5) / kMillsTerms;
      const double y = (1 + std::cos(angle)) / 2;
      coefficient += mills_ratio(kMillsScale / y - kMillsScale) / y * std::cos(k * angle);
    }
    coefficient *= (k == 0 ? 1.0 : 2.0) / kMillsTerms;

    for (int power = 0; power < kMillsTerms; ++power) {
      sum[power] += coefficient * current[power];
      previous[power] = (power > 0 ? 2 * current[power - 1] : 0) - previous[power];
    }
    std::swap(current, previous);
  }
  return sum;
}

}  // namespace

const MillsPolynomial& mills_polynomial() {
  static const MillsPolynomial polynomial = interpolate_mills_ratio();
  return polynomial;
}

}  // namespace eagl
