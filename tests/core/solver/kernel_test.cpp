#include <doctest/doctest.h>

#include "../objectives.hpp"
#include "../on_each_target.hpp"
#include "core/linalg/buffer.hpp"
#include "core/solver/dense/certificate.hpp"
#include "core/solver/dense/simd.hpp"
#include "core/solver/solver.hpp"

namespace eagl::test {
namespace {

// A matrix as the kernels take it.
template <class Real>
struct Padded {
  explicit Padded(const Matrix& matrix) : stride(padded<Real>(static_cast<int>(matrix.rows()))) {
    const std::size_t size = stride * padded<Real>(static_cast<int>(matrix.cols()));
    std::fill_n(buffer.reserve(size), size, 0);
    for (Index j = 0; j < matrix.cols(); ++j) {
      std::copy_n(matrix.col(j).data(), matrix.rows(), column(j));
    }
  }

  Real* column(Index j) { return buffer.data() + j * stride; }

  std::size_t stride;
  Buffer<Real> buffer;
};

TEST_CASE_TEMPLATE("the column kernels match plain loops on every target", Real, float, double) {
  on_each_target([] {
    const SweepKernels<Real>& kernels = sweep_kernels<Real>();
    for (const int size : {3, 16, 47, 250, 1510}) {
      Padded<Real> w(covariance_of(random_rows(30, size, size)));
      const int length = static_cast<int>(w.stride);
      for (const int step : {1, 3, 40}) {
        std::vector<int> rows;
        std::vector<Real> factors;
        for (int i = 1; i < size; i += step) {
          rows.push_back(i);
          factors.push_back(Real(1) / i);
        }
        const int count = static_cast<int>(rows.size());
        rows.resize(length, 2);

        Padded<Real> gram(Matrix::Ones(padded<Real>(count), count));
        const ChosenColumns<Real> chosen{w.column(0), w.stride, rows.data(), count};
        kernels.gather_gram(chosen, gram.column(0));
        Padded<Real> sum(Matrix::Ones(size, 1));
        kernels.combine(chosen, factors.data(), length, sum.column(0));

        int wrong = 0;
        for (int b = 0; b < count; ++b) {
          for (int a = 0; a < gram.stride; ++a) {
            wrong += gram.column(b)[a] != (a < count ? w.column(rows[b])[rows[a]] : 0);
          }
        }
        for (int i = 0; i < size; ++i) {
          double expected = 0;
          for (int t = 0; t < count; ++t) {
            expected += factors[t] * w.column(rows[t])[i];
          }
          wrong += !(std::abs(sum.column(0)[i] - expected) < 1e-5);
        }
        CHECK(wrong == 0);
      }

      const Vector values = Vector::LinSpaced(size, -1, 2);
      const Vector scaled = (values.cwiseAbs2() * 0.5).cwiseMax(0.1).cwiseMin(1.5);
      Eigen::VectorX<Real> narrowed(size);
      kernels.scale_column(values.data(), values.data(), 0.5, 0.1, 1.5, size, narrowed.data());
      CHECK((narrowed == scaled.cast<Real>()));

      Padded<Real> limit(Matrix::Constant(size, 1, 0.2));
      limit.column(0)[2] = HUGE_VALF;
      Padded<Real> errors(Matrix::Constant(size, 1, 0.1));
      std::vector<int> expected;
      Vector moved(size);
      std::vector<Real> raised;
      Real largest = 0;
      for (int i = 0; i < size; ++i) {
        const Real gap = w.column(0)[i] - w.column(1)[i];
        if (std::abs(gap) > limit.column(0)[i]) {
          expected.push_back(i);
        }
        moved[i] = w.column(0)[i] + (i == 2 ? 0 : gap);
        raised.push_back(std::max(Real(0.1), std::abs(gap)));
        largest = std::max(largest, std::abs(gap));
      }
      std::vector<int> found(length);
      found.resize(
          kernels.find_violations(w.column(0), w.column(1), limit.column(0), length, found.data()));
      CHECK(found == expected);
      CHECK(kernels.move_column(w.column(0), limit.column(0), 2, length, w.column(1),
                                errors.column(0)) == largest);
      CHECK((Eigen::VectorX<Real>::Map(w.column(1), size) == moved.cast<Real>()));
      CHECK(std::equal(raised.begin(), raised.end(), errors.column(0)));
    }
  });
}

TEST_CASE("the predicted column matches a plain loop on every target") {
  const int size = 47;
  Matrix given = random_rows(size, 6, 3);
  given.col(5) = given.col(5).cwiseAbs();
  given(9, 5) = HUGE_VAL;
  Padded<float> in(given);
  std::vector<int> expected_rows;
  Vector expected(size);
  for (int i = 0; i < size; ++i) {
    const double old = given(i, 0) * given(i, 1) * 0.5;
    const double guess = old + 0.8 * (old - given(i, 2) * given(i, 3) * 0.25);
    expected[i] = std::clamp(guess, given(i, 4) - given(i, 5), given(i, 4) + given(i, 5));
    if (std::abs(guess - given(i, 4)) > kLikelyShare * given(i, 5)) {
      expected_rows.push_back(i);
    }
  }
  CHECK(expected_rows.size() > 5);

  on_each_target([&] {
    Padded<float> w(Matrix::Ones(size, 1));
    std::vector<int> rows(w.stride);
    rows.resize(dense_kernels().predict_column(
        {in.column(0), in.column(1), 0.5F}, {in.column(2), in.column(3), 0.25F}, 0.8F, in.column(4),
        in.column(5), static_cast<int>(w.stride), w.column(0), rows.data()));
    CHECK(rows == expected_rows);
    CHECK((Eigen::VectorXf::Map(w.column(0), size).cast<double>() - expected).norm() < 1e-4);
  });
}

TEST_CASE("entries past their limits are found on every target") {
  for (const int size : {0, 5, 64, 147}) {
    const Matrix given = random_rows(150, 4, 4).topRows(size);
    const Vector a = given.col(0);
    const Vector b = given.col(1);
    const Vector limits = given.col(2).cwiseAbs();
    const Vector bars = (given.col(3).array() > 0.5).select(HUGE_VAL, Vector::Zero(size));
    std::vector<int> expected;
    double excess = 0;
    for (int i = 0; i < size; ++i) {
      if (bars[i] == 0 && std::abs(a[i]) > limits[i]) {
        expected.push_back(i);
      }
      excess = std::max(excess, (std::abs(a[i] - b[i]) - limits[i]) * limits[i]);
    }
    on_each_target([&] {
      std::vector<int> rows(size);
      rows.resize(
          dense_kernels().find_above(a.data(), limits.data(), bars.data(), size, rows.data()));
      CHECK(rows == expected);
      CHECK(dense_kernels().largest_excess(a.data(), b.data(), limits.data(), limits.data(),
                                           size) == excess);
    });
  }
}

TEST_CASE_TEMPLATE("the small lasso matches coordinate descent on every target", Real, float,
                   double) {
  const double accuracy = sizeof(Real) == 4 ? 1e-6 : 1e-13;
  for (const int size : {9, 20, 37, 64, 70}) {
    const Matrix covariance = covariance_of(random_rows(150, size + 1, 1));
    const Matrix gram = covariance.topLeftCorner(size, size);
    const Vector s = covariance.col(size).head(size);
    const Vector lambda = Vector::LinSpaced(size, 0, 0.1);

    Vector expected = Vector::Zero(size);
    for (int pass = 0; pass < 2000; ++pass) {
      for (int a = 0; a < size; ++a) {
        const double z = s[a] - gram.col(a).dot(expected) + gram(a, a) * expected[a];
        expected[a] = std::copysign(std::max(std::abs(z) - lambda[a], 0.0), z) / gram(a, a);
      }
    }
    const bool idle = ((s - gram * expected).array().abs() < kIdleShare * lambda.array()).any();

    on_each_target([&] {
      Padded<Real> g(gram);
      Matrix vectors = Matrix::Zero(size, 9);
      vectors.leftCols(3) << s, lambda, Vector::Ones(size);
      Padded<Real> v(vectors);
      const SmallLasso<Real> lasso{size,        static_cast<int>(g.stride),
                                   g.column(0), v.column(0),
                                   v.column(1), v.column(2),
                                   v.column(3)};
      const SmallFit<Real> fit =
          sweep_kernels<Real>().solve_lasso(lasso, static_cast<Real>(accuracy));
      const Vector beta = Eigen::VectorX<Real>::Map(v.column(2), size).template cast<double>();
      CHECK((beta - expected).norm() < 100 * accuracy);
      CHECK(std::abs(fit.explained - expected.dot(gram * expected)) < 100 * accuracy);
      CHECK(fit.has_idle == idle);
    });
  }
}

TEST_CASE("the sparse inverse matches a plain Cholesky inverse on every target") {
  for (const int size : {1, 7, 13, 24, 32, 33, 60, 203, 430}) {
    for (const double threshold : {0.0, 0.35, 0.6}) {
      Matrix matrix = covariance_of(random_rows(40, size, size));
      matrix = (matrix.array().abs() > threshold).select(matrix, 0);
      matrix.diagonal() = matrix.cwiseAbs().colwise().sum().array() + 0.1;
      const Matrix expected = plain_inverse(matrix);
      SparseSymmetric sparse = to_sparse(matrix);

      on_each_target([&] {
        for (const bool packed : {false, true}) {
          SparseInverse inverse(packed);
          CHECK(inverse.invert(size, sparse.entries).value_or(HUGE_VAL) ==
                doctest::Approx(plain_log_det(matrix)).epsilon(1e-12));
          const Matrix found =
              Matrix::NullaryExpr(size, size, [&](Index i, Index j) { return inverse(i, j); });
          CHECK(found.isApprox(expected, 1e-12));
        }
      });

      sparse.entries.back().value = -1;
      CHECK_FALSE(SparseInverse().invert(size, sparse.entries).has_value());
      CHECK_FALSE(SparseInverse(true).invert(size, sparse.entries).has_value());
    }
  }
}

TEST_CASE("a path is certified on every target, and a spoiled estimate is not") {
  const int p = 90;
  const Matrix covariance = covariance_of(random_rows(40, p, 2));
  on_each_target([&] {
    Problem problem{.size = p, .covariance = CovarianceView::of_matrix(covariance.data(), p)};
    Solver solver;
    Solution solution;
    for (const double gamma : {0.8, 0.4, 0.33, 0.28, 0.24, 0.2, 0.1}) {
      const double shrink = gamma / std::max(std::exchange(problem.lasso.lambda, gamma), gamma);
      problem.diagonal.assign(p, {.lasso = gamma});
      solver.solve(problem, solution, shrink, {}, solution);
      const Objective objective = printed_objective("glasso", covariance, gamma, 1);
      CHECK(kkt_violation(objective, to_dense(solution.precision)) <= 1e-4);

      SparseSymmetric spoiled = solution.precision;
      std::erase_if(spoiled.entries,
                    [](const Entry& e) { return e.row != e.column && e.column % 7 == 4; });
      const double violation = kkt_violation(objective, to_dense(spoiled));
      CHECK(violation > 1e-3);
      CHECK(certify(problem, spoiled).kkt == doctest::Approx(violation));
    }
  });
}

}  // namespace
}  // namespace eagl::test
