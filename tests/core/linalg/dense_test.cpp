#include "core/linalg/dense.hpp"

#include <doctest/doctest.h>
#include <tbb/global_control.h>

#include "../draws.hpp"
#include "../on_each_target.hpp"
#include "core/linalg/sparse_algebra.hpp"
#include "core/linalg/symmetric_ql.hpp"

namespace eagl::test {
namespace {

TEST_CASE("cross products are right, symmetric and the same for any number of threads") {
  for (const int p : {1, 7, 384, 385, 900}) {
    const Matrix x = normal_matrix(9, p, p);
    Matrix parallel;
    cross_product(x, 0.5, parallel);
    CHECK(largest_difference(parallel, 0.5 * x.transpose().lazyProduct(x)) < 1e-13);
    CHECK(largest_difference(2 * parallel, product(x.transpose(), x)) < 1e-13);
    CHECK(largest_difference(parallel, parallel.transpose()) == 0);

    const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
    Matrix serial = Matrix::Constant(p, p, NAN);
    cross_product(x, 0.5, serial);
    CHECK(largest_difference(serial, parallel) == 0);
  }
}

TEST_CASE("products match plain loops at the edges of tiles and blocks, on every target") {
  const int shapes[][3] = {{1, 1, 1},    {5, 3, 2},     {24, 7, 8},   {16, 256, 9},
                           {121, 2, 33}, {43, 257, 13}, {9, 530, 130}};
  on_each_target([&] {
    for (const auto& [rows, depth, columns] : shapes) {
      const Matrix a = normal_matrix(rows, depth, 1);
      const Matrix b = normal_matrix(depth, columns, 2);
      Matrix square = Matrix::Constant(columns, columns, NAN);
      cross_product(b, -2, square);
      CHECK(largest_difference(product(a, b), a.lazyProduct(b)) < 1e-14 * depth);
      CHECK(largest_difference(square, -2 * b.transpose().lazyProduct(b)) < 1e-14 * depth);
    }
  });
}

TEST_CASE("a tridiagonal Toeplitz matrix has its known eigenvalues") {
  for (const int p : {1, 2, 3, 50, int{kLargestQl}, 400}) {
    const SparseSymmetric band = paper_truth(1, p);
    const Matrix dense = to_dense(band);
    const Vector expected = 1 - 0.9 * (Eigen::ArrayXd::LinSpaced(p, 1, p) * M_PI / (p + 1)).cos();
    CHECK(largest_difference(eigenvalues(dense), expected) < 1e-13);
    CHECK(largest_difference(map_eigenvalues(dense, [](double d) { return d; }), dense) < 1e-13);
    CHECK(std::abs(smallest_eigenvalue(band) - expected(0)) < 2e-10);
    CHECK(std::abs(spectral_norm(band) - expected(p - 1)) < 2e-10);
  }
  CHECK_THROWS_AS(eigenvalues(Matrix::Constant(2, 2, NAN)), std::runtime_error);
}

TEST_CASE("Lanczos iteration agrees with the dense eigenvalues at any size, density and unit") {
  for (int seed = 0; seed < 200; ++seed) {
    const Matrix noise = normal_matrix(1 + seed % 90, 1 + seed % 90, seed);
    const double unit = std::pow(1e100, seed % 3 - 1);
    const SparseSymmetric matrix =
        to_sparse((noise.array().abs() > seed % 4).select(noise, 0) * unit);
    const Vector values = eigenvalues(to_dense(matrix));
    const double norm = values.cwiseAbs().maxCoeff();
    CHECK(std::abs(spectral_norm(matrix) - norm) <= 1e-10 * norm);
    CHECK(std::abs(smallest_eigenvalue(matrix) - values(0)) <= 1e-10 * norm);
  }
}

TEST_CASE("the nearest semidefinite matrix is that of Higham's example, in any units") {
  const Matrix impossible{{1, 1, 0}, {1, 1, 1}, {0, 1, 1}};
  const Matrix nearest{{1, 0.7607, 0.1573}, {0.7607, 1, 0.7607}, {0.1573, 0.7607, 1}};
  const Vector units{{1e-100, 3, 1e100}};
  const Matrix input = units.asDiagonal() * impossible * units.asDiagonal();
  const Matrix output = nearest_psd(input);
  CHECK(output.diagonal() == input.diagonal());
  CHECK(output == output.transpose());

  const Matrix correlations =
      units.cwiseInverse().asDiagonal() * output * units.cwiseInverse().asDiagonal();
  CHECK(largest_difference(correlations, nearest) < 1e-4);
  CHECK(eigenvalues(correlations)(0) > -1e-14);
  CHECK(nearest_psd(nearest * 2 + Matrix::Identity(3, 3)) == nearest * 2 + Matrix::Identity(3, 3));
  CHECK(nearest_psd(Matrix{{0, 1}, {1, 4}}) == Matrix{{0, 0}, {0, 4}});
}

}  // namespace
}  // namespace eagl::test
