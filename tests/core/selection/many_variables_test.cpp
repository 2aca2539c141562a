// Past kLargestKept variables S is never formed. The dense path, which is given S, is the oracle.
#include <doctest/doctest.h>

#include <map>

#include "../objectives.hpp"
#include "core/selection/estimate.hpp"
#include "core/simulation/gaussian.hpp"
#include "core/simulation/models.hpp"
#include "core/solver/inverse_trace.hpp"
#include "core/solver/memory.hpp"
#include "core/solver/solver.hpp"

namespace eagl::test {
namespace {

constexpr int kMany = kLargestKept + 100;

Sample chain_sample(int n, int p) {
  Sample sample{.rows = Gaussian(true_precision({"band"}, p, {1, "many", {}, "model"}))
                            .draw(n, {1, "many", {}, "rows"}),
                .scale = Scale::correlation};
  for (int row = 0; row < n; ++row) {
    sample.folds.push_back(1 + row % 2);
  }
  return sample;
}

Selection select_on(const Sample& sample, const Method& method, Selector selector = Selector::cv) {
  return estimate(sample, {&method, 1}, {.selectors = {selector}})[0].selections[0];
}

double largest_gap_between(const SparseSymmetric& a, const SparseSymmetric& b) {
  std::map<std::pair<int, int>, double> differences;
  for (const auto& [matrix, sign] : {std::pair(&a, 1), {&b, -1}}) {
    for (const Entry& entry : matrix->entries) {
      differences[column_then_row(entry)] += sign * entry.value;
    }
  }
  double largest = 0;
  for (const auto& [place, difference] : differences) {
    largest = std::max(largest, std::abs(difference));
  }
  return largest;
}

void check_alike(const Selection& found, const Selection& expected) {
  CHECK(found.status == Status::converged);
  CHECK(expected.status == Status::converged);
  CHECK(edge_count(expected.precision) > expected.precision.size / 4);
  CHECK(found.gamma == doctest::Approx(expected.gamma).epsilon(1e-3));
  CHECK(largest_gap_between(found.precision, expected.precision) < 2e-3);
  REQUIRE(found.curve.size() == expected.curve.size());
  for (std::size_t k = 0; k < found.curve.size(); ++k) {
    CHECK(found.curve[k].criterion == doctest::Approx(expected.curve[k].criterion).epsilon(1e-4));
  }
}

TEST_CASE("each sparse method and selector gives the same with either solver") {
  const Sample sample = chain_sample(300, 120);
  for (const std::string type :
       {"glasso", "eagl", "gen", "t-gen", "t-eagl", "adaptive", "scad", "mcp", "eagl-plus"}) {
    for (const Selector selector : {Selector::cv, Selector::bic, Selector::ebic}) {
      INFO(type, " by ", std::string(to_string(selector)));
      Method method{.type = type, .tol = 1e-5};
      if (type != "eagl-plus") {
        method.grid =
            type == "adaptive" ? std::vector{0.15, 0.1, 0.07} : std::vector{0.6, 0.45, 0.35};
      } else if (selector != Selector::cv) {
        continue;
      }
      const Selection dense = select_on(sample, method, selector);
      method.solver = SolverChoice::sparse;
      check_alike(select_on(sample, method, selector), dense);
    }
  }
}

TEST_CASE("a list of weights on the rows gives what their matrix gives on S") {
  const Sample sample = chain_sample(150, kMany);
  PairWeights list;
  list.list.entries = {{0, 1, HUGE_VAL}, {10, 11, 0.5}, {20, 21, 3}, {7, 2000, 0}, {9, 3000, 0.01}};
  const auto weighted = [&](const PairWeights& weights, const std::string& type) {
    Method method{.type = type, .gamma = type == "adaptive" ? 0.1 : 0.4, .tol = 1e-6};
    method.weights = std::make_shared<PairWeights>(weights);
    return select_on(sample, method);
  };
  for (const std::string type : {"glasso", "adaptive"}) {
    const Selection found = weighted(list, type);
    check_alike(found, weighted({list.as_matrix(kMany)}, type));
    const PairWeights estimate{.list = found.precision};  // in which an absent pair reads as 1
    CHECK(estimate.at(kMany, 0, 1) == 1);
    CHECK(estimate.at(kMany, 7, 2000) != 1);
  }
}

TEST_CASE("a variable that is constant in a fold has the loss of an independent one") {
  Sample sample = chain_sample(200, kMany);
  sample.rows.col(5) = Vector::Unit(200, 0);
  Method method{.type = "glasso", .grid = {0.5, 0.45}, .tol = 1e-6};
  const Selection found = select_on(sample, method);

  // As the only variable, its S is formed. At these γ it has no edge in either fold.
  Sample alone = subsample(sample, sample.all_rows(), {5});
  std::vector<int> others(kMany - 1);
  std::ranges::generate(others, [j = 0]() mutable { return j == 5 ? (j += 2) - 1 : j++; });
  Sample rest = subsample(sample, sample.all_rows(), others);
  alone.folds = rest.folds = sample.folds;
  const Selection first = select_on(alone, method);
  const Selection second = select_on(rest, method);
  for (const int k : {0, 1}) {
    CHECK(
        found.curve.at(k).criterion ==
        doctest::Approx(first.curve.at(k).criterion + second.curve.at(k).criterion).epsilon(1e-6));
  }
}

TEST_CASE("a path that turns too dense for the memory keeps its gammas, and says what it needs") {
  const Sample sample = chain_sample(100, kMany);
  set_free_memory([] { return 40e6; });
  const Selection found = select_on(sample, {.type = "glasso", .grid = {0.9, 0.6, 0.05}});
  CHECK_THROWS_WITH(select_on(sample, {.type = "glasso", .gamma = 0.05}),
                    doctest::Contains("MB of memory, but only 40 MB are free"));
  set_free_memory(nullptr);

  CHECK(found.status == Status::converged);
  CHECK(found.gamma == 0.6);
  CHECK(found.curve.size() == 2);
  REQUIRE(found.notes.size() == 1);
  CHECK(found.notes[0].code == "too-dense");
}

TEST_CASE("the trace and log det of a large chain are those of the closed form") {
  // The inverse of this matrix has the entries r^|i - j|.
  const double r = 0.5;
  const double scale = 1 / (1 - r * r);
  SparseSymmetric chain{kMany};
  SparseSymmetric band{kMany};
  for (int j = 0; j < kMany; ++j) {
    if (j > 2) {
      band.entries.push_back({j - 3, j, 1});
    }
    if (j > 0) {
      chain.entries.push_back({j - 1, j, -r * scale});
    }
    chain.entries.push_back({j, j, j == 0 || j == kMany - 1 ? scale : (1 + r * r) * scale});
    band.entries.push_back({j, j, 1});
  }
  const InverseTrace found = inverse_trace(chain, band).value_or(InverseTrace());
  CHECK(std::abs(found.log_det - (kMany - 1) * std::log(scale)) <= kInverseError * kMany);
  CHECK(std::abs(found.trace - kMany - 2 * (kMany - 3) * r * r * r) <= 3 * kInverseError * kMany);
}

}  // namespace
}  // namespace eagl::test
