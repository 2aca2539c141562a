#include <doctest/doctest.h>

#include <array>
#include <boost/math/special_functions/owens_t.hpp>
#include <cmath>

#include "core/sample/correlations/cell_probabilities.hpp"
#include "core/sample/correlations/kernels.hpp"

namespace eagl::test {
namespace {

long double normal_below(long double x) {
  return std::erfc(-x / std::sqrt(2.0L)) / 2;
}

// Owen (1956), for h and k other than 0.
double bivariate_normal_below(double h, double k, double rho) {
  const double root = std::sqrt(1 - rho * rho);
  return (normal_below(h) + normal_below(k)) / 2 - (h * k < 0 ? 0.5 : 0) -
         boost::math::owens_t(h, (k / h - rho) / root) -
         boost::math::owens_t(k, (h / k - rho) / root);
}

TEST_CASE("cell probabilities are those of Owen's formula, along any path of correlations") {
  const OrdinalMargin x = ordinal_margin({.levels = 7, .counts = {1, 40, 300, 500, 9000, 150, 9}});
  const OrdinalMargin y =
      ordinal_margin({.levels = 7, .counts = {2, 40, 290, 700, 200, 8000, 768}});
  CellProbabilities cells(x, y);
  for (const double t : {0.0, 0.3, 0.319, 1.0, 3.8, 3.781, 2.0, -0.5, -3.8}) {
    cells.move_to(t);
    for (int a = 0; a < 7; ++a) {
      for (int b = 0; b < 7; ++b) {
        const auto probability = [&](double at) {
          const auto below = [&](int i, int j) {
            return bivariate_normal_below(x.thresholds[a + i], y.thresholds[b + j], std::tanh(at));
          };
          return below(1, 1) - below(0, 1) - below(1, 0) + below(0, 0);
        };
        const double middle = probability(t);
        const double after = probability(t + 1e-3);
        const double before = probability(t - 1e-3);
        CHECK(std::abs(cells.at(a, b).value - middle) < 1e-13);
        CHECK(std::abs(cells.at(a, b).slope - (after - before) / 2e-3) < 1e-6);
        CHECK(std::abs(cells.at(a, b).curvature - (after - 2 * middle + before) / 1e-6) < 1e-6);
      }
    }
  }
}

TEST_CASE("the polyserial likelihood and its derivatives are accurate far into the tails") {
  const std::array<double, 5> thresholds = {-kOuterThreshold, -1.2, 0.3, 0.31, kOuterThreshold};
  for (int level = 0; level < 4; ++level) {
    for (const double z : {-2.1, -0.4, 0.0, 0.9, 2.3}) {
      for (const double t : {-3.0, -0.7, 0.0, 0.2, 1.5, 3.0}) {
        const auto value = [&](long double at) {
          const long double l = thresholds[level] * std::cosh(at) - z * std::sinh(at);
          const long double u = thresholds[level + 1] * std::cosh(at) - z * std::sinh(at);
          return std::log(l > 0 ? normal_below(-l) - normal_below(-u)
                                : normal_below(u) - normal_below(l));
        };
        const std::array<double, kPadding> scores = {z};
        const std::array<double, kPadding> lower = {thresholds[level]};
        const std::array<double, kPadding> upper = {thresholds[level + 1]};
        std::array<double, kPadding> terms{};
        const LogLikelihood ours =
            polyserial_likelihood(scores.data(), lower.data(), upper.data(), 1, t, terms.data());

        const double middle = value(t);
        const double after = value(t + 1e-4L);
        const double before = value(t - 1e-4L);
        CHECK(ours.value == doctest::Approx(middle).epsilon(1e-10));
        CHECK(terms[0] == ours.value);
        CHECK(ours.slope == doctest::Approx((after - before) / 2e-4).epsilon(1e-6));
        CHECK(ours.curvature ==
              doctest::Approx((after - 2 * middle + before) / 1e-8).epsilon(1e-5));
      }
    }
  }
}

}  // namespace
}  // namespace eagl::test
