#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "core/inference/edge_tests.hpp"
#include "graphs.hpp"

namespace eagl::test {
namespace {

EdgeTests tests_of_draw(const SparseSymmetric& truth, int n, int seed,
                        TestChoice choice = TestChoice::automatic) {
  return test_edges(correlations_of(Gaussian(truth).draw(n, stream(seed))), n, 0, nullptr, {},
                    choice);
}

double significant_true_edges(const SparseSymmetric& truth, const EdgeTests& tests) {
  const Matrix precision = to_dense(truth);
  return static_cast<double>(std::ranges::count_if(tests.pairs, [&](const PairTest& pair) {
    return pair.q <= 0.05 && precision(pair.row, pair.column) != 0;
  }));
}

}  // namespace

TEST_CASE("on either side of n = 4p, the edge test that is chosen is the far stronger one") {
  for (const auto& design : {std::pair{driven_graph(12, 24, 0.2, 0.4, 1), TestChoice::exact},
                             {total_score_graph(2, 19), TestChoice::exact},
                             {signed_random_graph(50, 0.3, 1), TestChoice::neighbours},
                             {lattice_graph(5, 6), TestChoice::neighbours}}) {
    const SparseSymmetric& truth = design.first;
    const TestChoice stronger = design.second;
    const TestChoice weaker =
        stronger == TestChoice::exact ? TestChoice::neighbours : TestChoice::exact;
    for (const int n : {4 * truth.size - 1, 4 * truth.size}) {
      CAPTURE(n);
      const EdgeTests chosen = tests_of_draw(truth, n, n);
      const EdgeTests named = tests_of_draw(truth, n, n, stronger);
      CHECK(chosen.test == stronger);
      CHECK(std::memcmp(chosen.pairs.data(), named.pairs.data(),
                        named.pairs.size() * sizeof(PairTest)) == 0);
      CHECK(significant_true_edges(truth, chosen) >
            1.5 * significant_true_edges(truth, tests_of_draw(truth, n, n, weaker)));
    }
  }
}

TEST_CASE("on noise, the edge test is nearly always the default of its size") {
  for (const int n : {15, 47, 48, 120}) {
    int exact = 0;
    for (int seed = 1; seed <= 50; ++seed) {
      exact += tests_of_draw(sparse_identity(12), n, seed).test == TestChoice::exact ? 1 : 0;
    }
    CHECK((n < 48 ? exact : 50 - exact) <= 5);
  }
}

TEST_CASE("the edge test is exact where both find every edge, and above 20 rows a variable") {
  CHECK(tests_of_draw(paper_truth(1, 25), 250, 1).test == TestChoice::exact);
  CHECK(tests_of_draw(factor_graph(1, 30), 601, 1).test == TestChoice::exact);
}

TEST_CASE("the edge test is exact where missed neighbours bias the other, though it finds more") {
  const SparseSymmetric truth = driven_graph(20, 40, -3, 3, 1);
  const EdgeTests chosen = tests_of_draw(truth, 239, 1);
  CHECK(chosen.test == TestChoice::exact);
  CHECK(significant_true_edges(truth, tests_of_draw(truth, 239, 1, TestChoice::neighbours)) >
        1.2 * significant_true_edges(truth, chosen));
}

TEST_CASE("an edge test that is asked for runs at any size, and gives no q where it cannot") {
  const SparseSymmetric truth = paper_truth(1, 12);
  const auto tested = [&](int n, TestChoice choice) {
    const EdgeTests tests = tests_of_draw(truth, n, 1, choice);
    CHECK(tests.test == choice);
    return std::ranges::count_if(tests.pairs,
                                 [](const PairTest& pair) { return !std::isnan(pair.q); });
  };
  CHECK(tested(12, TestChoice::exact) == 0);
  CHECK(tested(13, TestChoice::exact) == 66);
  CHECK(tested(9, TestChoice::neighbours) == 0);
  CHECK(tested(500, TestChoice::neighbours) == 66);
  CHECK_THROWS_AS(tested(500, TestChoice::jackknife), std::invalid_argument);
}

// Regressing on every neighbour that the lasso gives finds about 19 of these 112 edges, and the
// de-biased graphical lasso about 37.
TEST_CASE("the test on neighbours finds most of what de-biasing finds on a lattice") {
  const SparseSymmetric truth = lattice_graph(8, 8);
  double found = 0;
  for (int seed = 1; seed <= 20; ++seed) {
    found += significant_true_edges(truth, tests_of_draw(truth, 120, seed)) / 20;
  }
  CHECK(found > 0.7 * 37);
}

// Neighbours are chosen from the same rows, which can make p-values too small far out in the tail.
TEST_CASE("on noise with more variables than rows, small p-values are as rare as they should be") {
  constexpr int samples = 25;
  constexpr double level = 4e-4;
  double small = 0;
  for (int seed = 1; seed <= samples; ++seed) {
    for (const PairTest& pair :
         test_edges(correlations_of(normal_matrix(100, 200, seed)), 100, 0, nullptr).pairs) {
      small += pair.p < level ? 1 : 0;
    }
  }
  // 199 are expected, with a standard error of 7%.
  CHECK(small < 1.3 * samples * level * 200 * 199 / 2);
}

}  // namespace eagl::test
