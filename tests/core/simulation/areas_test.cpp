#include "core/simulation/areas.hpp"

#include <doctest/doctest.h>

#include <cmath>

namespace eagl::test {
namespace {

SparseSymmetric graph_of_four(const std::vector<std::pair<int, int>>& edges) {
  SparseSymmetric matrix{4};
  for (const auto& [row, column] : edges) {
    matrix.entries.push_back({row, column, 0.1});
  }
  matrix.entries.push_back({3, 3, 1});
  return matrix;
}

TEST_CASE("the areas rank each pair by its first entry, with ties") {
  EdgeRanking ranking(graph_of_four({{0, 1}, {1, 2}, {2, 3}}));
  ranking.add(graph_of_four({}));
  CHECK(ranking.areas().roc == 0.5);
  CHECK(ranking.areas().precision_recall == 0.5);

  // Ranks: true | true, false | false | true, false. An edge that leaves keeps its rank.
  ranking.add(graph_of_four({{0, 1}}));
  ranking.add(graph_of_four({{0, 2}, {1, 2}}));
  ranking.add(graph_of_four({{0, 1}, {0, 3}}));
  CHECK_FALSE(ranking.settled());
  CHECK(ranking.areas().roc == doctest::Approx((3 + 2.5 + 0.5) / 9));
  CHECK(ranking.areas().precision_recall == doctest::Approx((1 + 2.0 / 3 + 3.0 / 6) / 3));

  ranking.add(graph_of_four({{2, 3}}));
  CHECK(ranking.settled());
  const Areas settled = ranking.areas();
  ranking.add(graph_of_four({{1, 3}}));
  CHECK(ranking.areas().roc == settled.roc);
  CHECK(ranking.areas().precision_recall == settled.precision_recall);
}

TEST_CASE("a truth without edges has no areas, and a complete one no ROC curve") {
  CHECK(std::isnan(EdgeRanking(graph_of_four({})).areas().precision_recall));
  const EdgeRanking complete(graph_of_four({{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {2, 3}}));
  CHECK(std::isnan(complete.areas().roc));
  CHECK(complete.areas().precision_recall == 1);
}

}  // namespace
}  // namespace eagl::test
