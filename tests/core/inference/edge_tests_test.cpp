#include "core/inference/edge_tests.hpp"

#include <doctest/doctest.h>
#include <tbb/task_arena.h>

#include <Eigen/Cholesky>
#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <cstring>
#include <functional>
#include <set>
#include <stdexcept>
#include <vector>

#include "../r_oracle.hpp"
#include "core/inference/p_values.hpp"
#include "core/inference/pair_estimates.hpp"
#include "core/linalg/stop.hpp"
#include "graphs.hpp"

namespace eagl::test {
namespace {

EdgeTests edge_tests_of(const Matrix& rows) {
  return test_edges(correlations_of(rows), rows.rows(), 0, nullptr);
}

bool is_untested(const PairTest& pair) {
  return std::isnan(pair.p) && std::isnan(pair.q) && std::isnan(pair.partial_correlation);
}

struct EdgeDiscoveries {
  double false_share = 0;
  double true_edges = 0;
};

// Means over samples of a graph, which `distort` may change before the shape is measured.
EdgeDiscoveries discover_edges(const SparseSymmetric& truth, int n, int samples, int covariates = 0,
                               const std::function<void(Matrix&)>& distort = {}) {
  const Matrix rho = true_partial_correlations(truth);
  EdgeDiscoveries mean;
  RandomStream random = stream(0);
  for (int seed = 1; seed <= samples; ++seed) {
    Matrix rows = Gaussian(truth).draw(n, stream(seed));
    if (distort) {
      distort(rows);
    }
    rows = residuals_of(rows, covariates, random);
    const Matrix r = correlations_of(rows);
    double found = 0;
    double right = 0;
    for (const PairTest& pair :
         test_edges(r, n, covariates, nullptr, measure_shape(rows, r)).pairs) {
      found += pair.q <= 0.05 ? 1 : 0;
      right += pair.q <= 0.05 && rho(pair.row, pair.column) != 0 ? 1 : 0;
    }
    mean.false_share += (found - right) / std::max(found, 1.0) / samples;
    mean.true_edges += right / samples;
  }
  return mean;
}

struct PlainRegression {
  Vector weights;  // of the residual: 1 for the variable, and minus each coefficient
  double variance = 0;
};

PlainRegression plain_regression(const Matrix& r, int i, const std::set<int>& on) {
  const std::vector<int> given(on.begin(), on.end());
  const Vector coefficients = Matrix(r(given, given)).llt().solve(Vector(r.col(i)(given)));
  Vector weights = Vector::Unit(r.rows(), i);
  weights(given) = -coefficients;
  return {.weights = weights, .variance = weights.dot(r * weights)};
}

}  // namespace

TEST_CASE("the exact test is that of a coefficient in R's lm(), with covariates") {
  const Matrix x = Gaussian(paper_truth(2, 8)).draw(40, stream(1));
  const Vector expected = evaluate_in_r(
      "c(resid(lm(x[, 1:6] ~ x[, 7:8])), unlist(sapply(2:6, function(j) "
      "coef(summary(lm(x[, j] ~ x[, -j])))[2:j, 4])))",
      x, 255);
  const EdgeTests tests =
      test_edges(correlations_of(expected.head(240).reshaped(40, 6)), 40, 2, nullptr);
  CHECK(tests.test == TestChoice::exact);
  REQUIRE(tests.pairs.size() == 15);
  for (int k = 0; k < 15; ++k) {
    CHECK(tests.pairs[k].p / expected(240 + k) == doctest::Approx(1).epsilon(1e-7));
  }
}

TEST_CASE("the edge test of two variables is R's cor.test()") {
  const Matrix x = Gaussian(paper_truth(1, 2)).draw(7, stream(1));
  const Vector expected =
      evaluate_in_r("with(cor.test(x[, 1], x[, 2]), c(estimate, conf.int, p.value))", x, 4);
  const PairTest pair = edge_tests_of(x).pairs.at(0);
  CHECK(largest_difference(
            Eigen::Vector4d(pair.partial_correlation, pair.lower, pair.upper, pair.q), expected) <
        1e-12);
}

TEST_CASE("q is that of R's p.adjust(), with ties and missing values") {
  Vector p = (-normal_matrix(50, 1, 1).array().square() * 3).exp();
  p(3) = p(4);
  p(7) = NAN;
  Vector expected = evaluate_in_r("p.adjust(x, 'BH')", p, 50);
  std::vector<double> q = benjamini_hochberg({p.data(), 50});
  CHECK(std::isnan(q[7]));
  q[7] = expected(7) = 0;
  CHECK(largest_difference(Vector::Map(q.data(), 50), expected) < 1e-15);
}

TEST_CASE("the quick p of Student's t has seven digits") {
  for (const double df : {1.0, 19.5, 20.0, 33.3, 100.0, 400.0, 1e5}) {
    for (double t = 0; t < 30; t += 0.15) {
      const double expected = 2 * cdf(boost::math::students_t(df), -t);
      CHECK(student_p_value(t, df) / expected == doctest::Approx(1).epsilon(1e-7));
    }
  }
}

TEST_CASE("estimates from neighbours equal their definition, one regression at a time") {
  const int p = 24;
  const int n = 40;
  const Matrix r = correlations_of(Gaussian(causal_graph(p, 1)).draw(n, stream(1)));
  const std::vector<NodeRegression> nodes = pilot_regressions(r, n, 1, nullptr);
  const auto neighbours = [&](int i, int other, bool with_other) {
    std::set<int> set(nodes[i].neighbours.begin(), nodes[i].neighbours.end());
    set.erase(other);
    if (with_other) {
      set.insert(other);
    }
    return set;
  };
  const auto has = [&](int i, int j) { return std::ranges::count(nodes[i].neighbours, j) > 0; };
  const auto both = [&](int i, int j) {
    std::set<int> set = neighbours(i, j, false);
    set.merge(neighbours(j, i, false));
    return set;
  };
  const auto correlation = [&](const PlainRegression& a, const PlainRegression& b) {
    return a.weights.dot(r * b.weights) / std::sqrt(a.variance * b.variance);
  };

  Matrix two_sided = Matrix::Zero(p, p);
  Matrix move = two_sided;
  Matrix share = two_sided;
  Matrix df = two_sided;
  for (int i = 0; i < p; ++i) {
    for (int j = 0; j < p; ++j) {
      if (i == j) {
        continue;
      }
      const PlainRegression first = plain_regression(r, i, neighbours(i, j, true));
      const PlainRegression second = plain_regression(r, j, neighbours(j, i, true));
      const double c_ij = -first.weights(j) * std::sqrt(second.variance / first.variance);
      const double c_ji = -second.weights(i) * std::sqrt(first.variance / second.variance);
      two_sided(i, j) = correlation(plain_regression(r, i, neighbours(i, j, has(i, j))),
                                    plain_regression(r, j, neighbours(j, i, has(j, i)))) +
                        (has(i, j) ? c_ij : 0) + (has(j, i) ? c_ji : 0);
      move(i, j) = c_ij - two_sided(i, j);
      const double left = second.variance / (1 - std::min(std::pow(two_sided(i, j), 2), 0.9));
      share(i, j) =
          std::max(0.0, 1 - left / plain_regression(r, j, neighbours(i, j, false)).variance);
      df(i, j) = n - 2 - static_cast<double>(both(i, j).size());
    }
  }
  const Vector excess =
      df.cwiseProduct(move.cwiseAbs2()).rowwise().sum().cwiseQuotient(share.rowwise().sum());
  const Vector w = 0.4 * excess.cwiseMax(1).cwiseAbs2().cwiseInverse();

  const std::vector<PairEstimate> estimates = estimate_given_neighbours(r, n, nodes, nullptr);
  auto estimate = estimates.begin();
  int strong = 0;
  for (int j = 0; j < p; ++j) {
    for (int i = 0; i < j; ++i, ++estimate) {
      double expected = two_sided(i, j) + w(i) * move(i, j) + w(j) * move(j, i);
      double variance = 1 - w(i) * (2 - w(i)) * share(i, j) - w(j) * (2 - w(j)) * share(j, i) +
                        2 * w(i) * w(j) * share(i, j) * share(j, i);
      if (std::abs(expected) > 0.5) {
        ++strong;
        expected =
            correlation(plain_regression(r, i, both(i, j)), plain_regression(r, j, both(i, j)));
        variance = 1;
      }
      CHECK(largest_difference(Eigen::Vector3d(estimate->r, estimate->variance, estimate->df),
                               Eigen::Vector3d(expected, variance, df(i, j))) < 1e-9);
    }
  }
  CHECK(strong > 0);
  CHECK(w.minCoeff() < w.maxCoeff());
}

TEST_CASE("forward selection finds the other cause of a common effect") {
  // x₂ = x₀ + x₁ + noise, and x₃ is unrelated. Given x₂, x₁ explains a quarter of x₀.
  Matrix r = Matrix::Identity(4, 4);
  r(0, 2) = r(2, 0) = r(1, 2) = r(2, 1) = 1 / std::sqrt(3.0);
  const NodeRegression node = regress_on_neighbours(r, 0, {2}, 3, 0.24);
  CHECK(node.neighbours == std::vector{2, 1});
  CHECK(node.variance == doctest::Approx(0.5));
  CHECK(node.slopes(1) == doctest::Approx(-0.5));
  CHECK(regress_on_neighbours(r, 0, {2}, 3, 0.26).neighbours == std::vector{2});
  CHECK(regress_on_neighbours(r, 0, {2}, 1, 0.24).neighbours == std::vector{2});
}

TEST_CASE("edge tests hold the false discovery rate and find most edges") {
  for (const SparseSymmetric& truth : {paper_truth(2, 60), causal_graph(60, 1)}) {
    for (const int covariates : {0, 30}) {
      const EdgeDiscoveries mean = discover_edges(truth, 150 + covariates, 20, covariates);
      CHECK(mean.false_share < 0.075);
      CHECK(mean.true_edges > 0.5 * edge_count(truth));
    }
  }
}

TEST_CASE("edge tests rarely find anything in noise of any shape") {
  RandomStream random = stream(0);
  const std::vector<std::function<void(Matrix&)>> distortions = {
      {},
      [](Matrix& rows) { rows = rows.array().exp(); },
      [](Matrix& rows) { rows = rows.array().cube(); },
      [&](Matrix& rows) {
        Vector normals(5);
        for (auto row : rows.rowwise()) {
          random.fill_normal({normals.data(), 5});
          row /= normals.norm();
        }
      }};
  // 0.1 is over three standard errors above 0.05.
  for (const auto& distort : distortions) {
    CHECK(discover_edges(sparse_identity(20), 60, 200, 0, distort).false_share < 0.1);
    CHECK(discover_edges(sparse_identity(20), 200, 200, 0, distort).false_share < 0.1);
  }
}

TEST_CASE("the variance factor of a scale mixture is E s⁴ / (E s²)²") {
  Matrix rows = Gaussian(paper_truth(1, 20)).draw(5000, stream(1));
  CHECK(measure_shape(rows, correlations_of(rows)).variance_factor < 1.02);
  rows.topRows(1000) *= 3;
  CHECK(measure_shape(rows, correlations_of(rows)).variance_factor ==
        doctest::Approx(17 / (2.6 * 2.6)).epsilon(0.02));
}

TEST_CASE("edge tests have the same bits on 1 and 2 threads") {
  const Matrix rows = Gaussian(paper_truth(5, 400)).draw(120, stream(1));
  const auto one = tbb::task_arena(1).execute([&] { return edge_tests_of(rows).pairs; });
  const auto two = tbb::task_arena(2).execute([&] { return edge_tests_of(rows).pairs; });
  REQUIRE(one.size() == two.size());
  CHECK(std::memcmp(one.data(), two.data(), one.size() * sizeof(PairTest)) == 0);
}

TEST_CASE("a variable in a linear dependence has no edge tests, and the others keep theirs") {
  for (const int n : {30, 400}) {
    Matrix rows = Gaussian(paper_truth(1, 10)).draw(n, stream(1));
    rows.col(9) = rows.col(7) - 2 * rows.col(8) + 1e-7 * normal_matrix(n, 1, 2);
    const EdgeTests tests = edge_tests_of(rows);
    const EdgeTests without = edge_tests_of(rows.leftCols(9));
    for (std::size_t k = 0; k < tests.pairs.size(); ++k) {
      const PairTest& pair = tests.pairs[k];
      CHECK(is_untested(pair) == (pair.column >= 7));
      if (tests.test == TestChoice::exact && pair.column < 7) {
        CHECK(pair.p == doctest::Approx(without.pairs[k].p));
      }
    }
  }
}

TEST_CASE("tiny samples give edge tests that are in order, or none") {
  for (const int p : {1, 2, 3, 8, 30}) {
    for (int n = 2; n <= 13; ++n) {
      const EdgeTests tests = edge_tests_of(normal_matrix(n, p, n));
      REQUIRE(std::ssize(tests.pairs) == p * (p - 1) / 2);
      CHECK(std::ranges::all_of(tests.pairs, [&](const PairTest& pair) {
        return n <= p && n < 10 ? is_untested(pair)
                                : -1 <= pair.lower && pair.lower < pair.partial_correlation &&
                                      pair.partial_correlation < pair.upper && pair.upper <= 1 &&
                                      0 < pair.p && pair.p <= pair.q && pair.q <= 1;
      }));
    }
  }
}

TEST_CASE("edge tests refuse what is no correlation matrix, and stop when asked") {
  const Matrix identity = Matrix::Identity(3, 3);
  CHECK_THROWS_AS(test_edges(2 * identity, 100, 0, nullptr), std::invalid_argument);
  CHECK_THROWS_AS(test_edges(NAN * identity, 100, 0, nullptr), std::invalid_argument);
  CHECK_THROWS_AS(test_edges(identity, 100, -1, nullptr), std::invalid_argument);
  const Matrix indefinite = 1.9 * identity.array() - 0.9;
  for (const int n : {11, 100}) {
    CHECK(std::ranges::all_of(test_edges(indefinite, n, 0, nullptr).pairs, is_untested));
  }
  const std::atomic<bool> stop = true;
  CHECK_THROWS_AS(test_edges(identity, 100, 0, &stop), Interrupted);
}

}  // namespace eagl::test
