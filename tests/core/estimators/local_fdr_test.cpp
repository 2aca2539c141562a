#include "core/estimators/local_fdr.hpp"

#include <doctest/doctest.h>

#include <algorithm>

#include "../draws.hpp"
#include "../r_oracle.hpp"
#include "core/estimators/order_statistics.hpp"

namespace eagl::test {
namespace {

// The entries above the diagonal.
Vector pairs_of(const Matrix& matrix) {
  Vector pairs(matrix.cols() * (matrix.cols() - 1) / 2);
  for (Index j = 1; j < matrix.cols(); ++j) {
    pairs.segment(j * (j - 1) / 2, j) = matrix.col(j).head(j);
  }
  return pairs;
}

Matrix identity_with_noise(Index p, double size, int seed) {
  const Matrix noise = size * normal_matrix(p, p, seed);
  Matrix matrix = noise.selfadjointView<Eigen::Upper>();
  matrix.diagonal().setOnes();
  return matrix;
}

TEST_CASE("the local FDR keeps the edges that fdrtool keeps" *
          doctest::skip(lacks_r_package("fdrtool"))) {
  for (const int p : {30, 200}) {
    const std::vector<double> penalties = {0.01, 0.3, 3, 60, 1e4};
    Matrix correlations(p * (p - 1) / 2, 7 * std::ssize(penalties));
    Matrix ours(correlations.rows(), correlations.cols());
    int column = 0;
    for (int model = 1; model <= 7; ++model) {
      for (const double rho : penalties) {
        const Matrix estimate = ridge_estimate(paper_truth(model, p), rho, column);
        const Vector scales = estimate.diagonal().cwiseSqrt().cwiseInverse();
        correlations.col(column) = -pairs_of(scales.asDiagonal() * estimate * scales.asDiagonal());
        ours.col(column++) = pairs_of(to_dense(sparsify_by_local_fdr(estimate)));
      }
    }

    const Vector rates = evaluate_in_r(
        "apply(x, 2, function(r) fdrtool::fdrtool(r, 'correlation', FALSE, verbose = FALSE)$lfdr)",
        correlations, correlations.size());
    CHECK((rates.array() < 0.1).count() > 10 * p);
    for (column = 0; column < ours.cols(); ++column) {
      CAPTURE(p);
      CAPTURE(column);
      const auto theirs = rates.segment(column * ours.rows(), ours.rows()).array() < 0.1;
      CHECK((theirs != (ours.col(column).array() != 0)).count() <= theirs.count() / 100);
    }
  }
}

TEST_CASE("strong edges survive the local FDR with their values, in any units") {
  // Not every draw will do: in some the method estimates η₀ = 1, and fdrtool keeps nothing either.
  Matrix matrix = identity_with_noise(60, 0.01, 2);
  for (int j = 1; j < 60; ++j) {
    matrix(j - 1, j) = matrix(j, j - 1) = j % 2 == 0 ? 0.3 : -0.3;
  }
  for (const double unit : {1e-250, 1.0, 1e250}) {
    const Matrix kept = to_dense(sparsify_by_local_fdr(unit * matrix));
    CHECK(kept.diagonal() == unit * matrix.diagonal());
    CHECK(kept.diagonal(1) == unit * matrix.diagonal(1));
    CHECK(edge_count(to_sparse(kept)) < 65);
  }
}

TEST_CASE("a strong edge among exact zeros survives the local FDR") {
  Matrix matrix = Matrix::Identity(40, 40);
  matrix(3, 7) = matrix(7, 3) = 0.4;
  CHECK(to_dense(sparsify_by_local_fdr(matrix)) == matrix);
}

TEST_CASE("negligible correlations leave only the diagonal") {
  for (const int p : {1, 2, 3, 6, 50}) {
    for (const double size : {0.0, 1e-300, 1e-160, 1e-20, 1e-8}) {
      const Matrix kept = to_dense(sparsify_by_local_fdr(identity_with_noise(p, size, p)));
      CHECK(kept == Matrix::Identity(p, p));
    }
  }
}

TEST_CASE("the local FDR keeps the strongest entries of small, tied and singular matrices") {
  for (int seed = 0; seed < 600; ++seed) {
    const int p = 2 + seed % 7;
    Matrix matrix = identity_with_noise(p, std::pow(10.0, -(seed % 6)), seed);
    if (seed % 5 == 0) {
      matrix = matrix.array().round().min(1).max(-1);
    }
    const Eigen::ArrayXd sizes = pairs_of(matrix).array().abs().min(1);
    const Eigen::ArrayXd kept = pairs_of(to_dense(sparsify_by_local_fdr(matrix)));
    CHECK((kept != 0).select(sizes, 2).minCoeff() > (kept == 0).select(sizes, 0).maxCoeff());
  }
}

TEST_CASE("order statistics agree with a full sort") {
  RandomStream random = stream(1);
  std::vector<double> values = {-1, 1, 0, -0.0, 0.25, 0.25};
  for (int i = 0; i < 5000; ++i) {
    values.push_back((2 * random.uniform() - 1) * std::pow(0.1, i % 12));
  }
  OrderStatistics statistics(values);
  std::sort(values.begin(), values.end());
  for (const int rank : random.permutation(static_cast<int>(values.size()))) {
    const auto [first, end] = std::equal_range(values.begin(), values.end(), values[rank]);
    REQUIRE(statistics.count_below(values[rank]) == first - values.begin());
    REQUIRE(statistics.count_up_to(values[rank]) == end - values.begin());
    REQUIRE(statistics.at(rank) == values[rank]);
  }
}

}  // namespace
}  // namespace eagl::test
