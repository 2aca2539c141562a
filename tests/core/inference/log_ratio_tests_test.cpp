#include "core/inference/log_ratio_tests.hpp"

#include <doctest/doctest.h>

#include "core/inference/pair_estimates.hpp"
#include "irregular_rows.hpp"

namespace eagl::test {
namespace {

TEST_CASE("the true covariance of log-ratios gives the true partial correlations of the amounts") {
  const int p = 16;
  const Vector units = Vector::LinSpaced(p, 0.5, 2);
  Matrix precision = Matrix::Identity(p, p);
  precision.diagonal(1).fill(-0.4);
  precision.diagonal(-1).fill(-0.4);
  const Matrix centring = Matrix::Identity(p, p).array() - 1.0 / p;
  const Matrix covariance = units.asDiagonal() *
                            map_eigenvalues(precision, [](double d) { return 1 / d; }) *
                            units.asDiagonal();
  const Matrix whole = product(product(centring, covariance), centring);

  const PairStatistic statistic = log_ratio_statistic(whole, 2000, nullptr);
  REQUIRE(statistic);
  Vector values(place_of_pair(0, p));
  statistic(whole, values);
  each_pair(
      p, [&](int i, int j, Index pair) { CHECK(std::abs(values[pair] + precision(i, j)) < 1e-6); });
}

TEST_CASE("the tests of shares hold their rate and find edges, also with fewer rows than parts") {
  for (const auto& [p, n, least_power] : {std::tuple(25, 400, 0.6), {90, 80, 0.02}}) {
    const int replications = p < n ? 8 : 3;
    TestRecord record;
    for (int replication = 0; replication < replications; ++replication) {
      RandomStream random(7, "shares", {p, replication}, "");
      const SparseSymmetric truth = questionnaire_graph(p, random);
      const PreparedFit fit = prepared_for_tests(draw_irregular(truth, n, {"shares"}, random),
                                                 {{"transform", std::string("clr")}});
      Notes notes;
      record.add(test_sample(fit.data.sample, nullptr, notes), truth, 1.0 / replications);
    }
    CHECK(record.tested > 0.99);
    CHECK(record.false_share < (p < n ? 0.1 : 0.2));  // 0.05, and three standard errors
    CHECK(record.power > least_power);
    CHECK(record.coverage > 0.87);
  }
}

}  // namespace
}  // namespace eagl::test
