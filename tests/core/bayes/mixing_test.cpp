#include "core/bayes/mixing.hpp"

#include <doctest/doctest.h>

#include "../draws.hpp"

namespace eagl::test {
namespace {

TEST_CASE("an autoregressive chain has the effective size n (1 - φ) / (1 + φ)") {
  for (const double phi : {0.0, 0.5, 0.9}) {
    Matrix draws = normal_matrix(20'000, 2, 3);
    for (Index t = 1; t < draws.rows(); ++t) {
      draws.row(t) += phi * draws.row(t - 1);
    }
    const bayes::Mixing mixing = bayes::mixing_of(draws);
    CHECK(mixing.ess / (40'000 * (1 - phi) / (1 + phi)) == doctest::Approx(1).epsilon(0.06));
    CHECK(mixing.rhat == doctest::Approx(1).epsilon(0.002));
  }
}

// Either way the four half chains have the means ±1, whose variance is 4 / 3.
TEST_CASE("R-hat shows chains that differ, and chains that drift alike") {
  Matrix draws = normal_matrix(4000, 2, 4);
  SUBCASE("apart") {
    draws.col(0).array() += 2;
  }
  SUBCASE("drifting") {
    draws.bottomRows(2000).array() += 2;
  }
  const bayes::Mixing mixing = bayes::mixing_of(draws);
  CHECK(mixing.rhat == doctest::Approx(std::sqrt(1 + 4.0 / 3)).epsilon(0.02));
  CHECK(mixing.ess < 5);
}

}  // namespace
}  // namespace eagl::test
