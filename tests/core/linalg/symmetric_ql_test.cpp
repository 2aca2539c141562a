#include "core/linalg/symmetric_ql.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <vector>

#include "../draws.hpp"
#include "../on_each_target.hpp"

namespace eagl::test {
namespace {

// Orthonormal V with A V = V Λ proves that Λ holds the eigenvalues.
void check_decomposition(const Matrix& matrix) {
  const Index p = matrix.rows();
  Matrix vectors = matrix;
  vectors.triangularView<Eigen::StrictlyUpper>().setConstant(NAN);
  Matrix scratch = vectors;
  const Vector values = symmetric_ql(vectors, true);

  const double rounding = 2e-15 * static_cast<double>(p);
  CHECK(largest_difference(product(vectors.transpose(), vectors), Matrix::Identity(p, p)) <
        rounding);
  CHECK(largest_difference(product(matrix, vectors), vectors * values.asDiagonal()) <=
        rounding * values.cwiseAbs().maxCoeff());
  CHECK((values.head(p - 1).array() <= values.tail(p - 1).array()).all());
  CHECK(symmetric_ql(scratch, false) == values);
}

// Indefinite, singular, graded either way, with repeated or close eigenvalues, and already split.
std::vector<Matrix> hard_matrices(int p, int seed) {
  const Matrix noise = normal_matrix(p, p, seed);
  const Matrix indefinite = noise + noise.transpose();
  Matrix singular;
  cross_product(noise.topRows(1 + p / 3), 1, singular);
  const Vector units = Eigen::ArrayXd::LinSpaced(p, 0, -4.0 * (1 + seed % 40)).exp();
  const Matrix graded = indefinite.cwiseProduct(units * units.transpose());

  Matrix wilkinson = Matrix::Zero(p, p);
  for (int i = 0; i < p; ++i) {
    wilkinson(i, i) = std::abs(i % 21 - 10);
    if (i > 0) {
      wilkinson(i, i - 1) = wilkinson(i - 1, i) = i % 21 == 0 ? 1e-12 : 1;
    }
  }
  return {indefinite,
          1e-250 * indefinite,
          1e250 * singular,
          graded,
          graded.reverse(),
          wilkinson,
          (indefinite.array().abs() > 3).select(indefinite, 0),
          Matrix::Ones(p, p),
          Matrix::Ones(p, p) - Matrix::Identity(p, p),
          Matrix::Zero(p, p)};
}

TEST_CASE("the QL iteration decomposes hard matrices to rounding error, on every target") {
  int seed = 0;
  on_each_target([&] {
    for (const int p : {1, 2, 3, 5, 8, 16, 17, 32, 33, 70}) {
      int kind = 0;
      for (const Matrix& matrix : hard_matrices(p, ++seed)) {
        ++kind;
        INFO("p = ", p, ", matrix ", kind);
        check_decomposition(matrix);
      }
    }
  });
}

TEST_CASE("the QL iteration agrees with LAPACK on a matrix that is one row larger") {
  const Index p = kLargestQl;
  Matrix bordered = Matrix::Zero(p + 1, p + 1);
  bordered.topLeftCorner(p, p) = normal_matrix(p, p, 1);
  bordered(p, p) = 100;
  CHECK(largest_difference(eigenvalues(bordered.topLeftCorner(p, p)),
                           eigenvalues(bordered).head(p)) < 1e-11);
}

}  // namespace
}  // namespace eagl::test
