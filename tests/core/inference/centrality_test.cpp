#include "core/inference/centrality.hpp"

#include <doctest/doctest.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <cmath>

#include "../draws.hpp"
#include "../r_oracle.hpp"
#include "eagl/notes.hpp"

namespace {

// The pairs whose normal draw passes `cut`. Weights in steps of 0.1 make many paths tie.
std::vector<eagl::Entry> random_weighted_graph(int size, double cut, bool tied, int seed) {
  const eagl::Matrix draws = eagl::test::normal_matrix(size, size, seed);
  std::vector<eagl::Entry> edges;
  for (int column = 0; column < size; ++column) {
    for (int row = 0; row < column; ++row) {
      if (const double weight = draws(column, row) / 5; draws(row, column) > cut) {
        edges.push_back({row, column, tied ? std::round(10 * weight) / 10 : weight});
      }
    }
  }
  return edges;
}

}  // namespace

TEST_CASE("centralities equal qgraph's, also with ties and on graphs that are not connected" *
          doctest::skip(eagl::test::lacks_r_package("qgraph"))) {
  constexpr int kSize = 40;
  const std::vector<std::vector<eagl::Entry>> graphs = {random_weighted_graph(kSize, 0.3, false, 1),
                                                        random_weighted_graph(kSize, 0.5, true, 2),
                                                        random_weighted_graph(kSize, 1.6, true, 3),
                                                        {}};
  eagl::Matrix weights = eagl::Matrix::Zero(kSize, kSize * std::ssize(graphs));
  for (int k = 0; k < std::ssize(graphs); ++k) {
    for (const auto& [a, b, value] : graphs[k]) {
      weights(a, k * kSize + b) = weights(b, k * kSize + a) = value;
    }
  }
  const eagl::Vector expected = eagl::test::evaluate_in_r(
      "apply(array(x, c(40, 40, 4)), 3, function(w) with(qgraph::centrality(w), "
      "rbind(colSums(w != 0), InDegree, InExpectedInfluence, Closeness, Betweenness)))",
      weights, 5 * weights.cols());

  eagl::Index next = 0;
  for (const auto& edges : graphs) {
    const eagl::Centralities ours = eagl::centralities(kSize, edges);
    for (int node = 0; node < kSize; ++node) {
      for (const double value :
           {1.0 * ours.degree[node], ours.strength[node], ours.expected_influence[node],
            ours.closeness[node], ours.betweenness[node]}) {
        CHECK(value == doctest::Approx(expected[next++]).epsilon(1e-12));
      }
    }
  }
}

TEST_CASE("a chain has the closed forms up to the limit, and no path centralities past it") {
  for (const int size : {1, 2, 200, eagl::kMostPathNodes + 1}) {
    std::vector<eagl::Entry> chain;
    for (int node = 1; node < size; ++node) {
      chain.push_back({node - 1, node, -0.5});
    }
    const eagl::Centralities central = eagl::centralities(size, chain);
    CHECK(central.expected_influence[0] == (size > 1 ? -0.5 : 0));
    if (size > eagl::kMostPathNodes) {
      CHECK((std::isnan(central.closeness[0]) && std::isnan(central.betweenness[0])));
      CHECK(std::isnan(central.harmonic_closeness[0]));
      continue;
    }
    CHECK(central.closeness[0] == (size > 1 ? 1.0 / (size * (size - 1)) : 0));
    double harmonic = 0;
    for (int steps = 1; steps < size; ++steps) {
      harmonic += 0.5 / steps;
    }
    CHECK(central.harmonic_closeness[0] == doctest::Approx(harmonic));
    for (int node = 0; node < size; ++node) {
      CHECK(central.betweenness[node] == 2.0 * node * (size - 1 - node));
    }
  }
}

TEST_CASE("centralities have the same bits on any number of threads, and can be stopped") {
  const std::vector<eagl::Entry> edges = random_weighted_graph(300, 1.5, true, 4);
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, 3);
  const auto on = [&](int threads) {
    return tbb::task_arena(threads).execute([&] { return eagl::centralities(300, edges); });
  };
  const eagl::Centralities one = on(1);
  const eagl::Centralities three = on(3);
  CHECK(one.betweenness == three.betweenness);
  CHECK(one.closeness == three.closeness);

  const std::atomic<bool> stop = true;
  CHECK_THROWS_AS(eagl::centralities(300, edges, &stop), eagl::Interrupted);
}
