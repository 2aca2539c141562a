#include <doctest/doctest.h>

#include <algorithm>

#include "../draws.hpp"
#include "../r_oracle.hpp"
#include "core/applications/classification.hpp"
#include "core/applications/portfolio.hpp"

namespace eagl::test {
namespace {

TEST_CASE("screening orders columns as R's t-test does" * doctest::skip(lacks_r_package("stats"))) {
  const Matrix rows = normal_matrix(12, 40, 1);
  std::vector<int> classes(12);
  std::fill_n(classes.begin(), 4, 1);
  const Vector expected = evaluate_in_r(
      "order(apply(x, 2, function(v) t.test(v[1:4], v[5:12], var.equal = TRUE)$p.value)) - 1", rows,
      40);
  CHECK(screen_by_t_test(rows, classes, 25) ==
        std::vector<int>(expected.begin(), expected.begin() + 25));
}

TEST_CASE("screening puts a perfect separator first and a constant last") {
  const Matrix rows{{0.1, 1, 1, 0}, {0.1, 2, 2, 0}, {0.1, 2, 3, 1}, {0.1, 1, 4, 1}};
  CHECK(screen_by_t_test(rows, std::vector{0, 0, 1, 1}, 9) == std::vector{3, 2, 1, 0});
  CHECK_THROWS_AS(screen_by_t_test(rows, std::vector{1, 1, 1, 1}, 2), std::invalid_argument);
}

TEST_CASE("the discriminant and the portfolio follow their formulas") {
  const SparseSymmetric precision = to_sparse(Matrix{{2, -1}, {-1, 4}});
  CHECK(minimum_variance_weights(precision) == Vector{{0.25, 0.75}});

  const Discriminant rule =
      linear_discriminant(Matrix{{-1, 0}, {1, 0}, {2, 0}}, std::vector{0, 0, 1}, precision);
  CHECK(rule.direction == Vector{{4, -2}});
  CHECK(rule.midpoint == Vector{{1, 0}});

  // Two true positives, one false negative and two true negatives, of which one is on the boundary.
  const Confusion counts =
      classify(rule, Matrix{{2, 0}, {0, -3}, {2, 3}, {1, 0}, {0, 0}}, std::vector{1, 1, 1, 0, 0});
  CHECK(error_rate(counts) == 0.2);
  CHECK(balanced_accuracy(counts) == doctest::Approx(5.0 / 6));
  CHECK(umcc(counts) == doctest::Approx((4.0 / 6 + 1) / 2));
  CHECK(umcc({3, 2, 0, 0}) == 0.5);
}

}  // namespace
}  // namespace eagl::test
