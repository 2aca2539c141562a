#include "core/sample/sample.hpp"

#include <doctest/doctest.h>

#include <algorithm>

#include "../draws.hpp"
#include "../r_oracle.hpp"
#include "core/sample/folds.hpp"
#include "core/sample/nonparanormal.hpp"

namespace eagl::test {
namespace {

Matrix training_covariance_of(const Fold& fold) {
  Matrix covariance;
  compute_covariance(fold, covariance);
  return covariance;
}

Matrix test_covariance_of(const Fold& fold) {
  return product(fold.held_out.transpose(), fold.held_out);
}

Sample sample_of(const Matrix& rows, Scale scale) {
  Sample sample{rows};
  sample.folds = assign_folds(static_cast<int>(rows.rows()), 4, {}, stream(1));
  sample.scale = scale;
  return sample;
}

TEST_CASE("held-out rows are centred and scaled by the training rows") {
  Sample sample{Matrix{{1, 0}, {3, 8}, {5, 1}, {1, 7}}, {}, {1, 1, 2, 2}};
  CHECK(training_covariance_of(make_fold(sample, 0)) == Matrix{{2.75, -1}, {-1, 12.5}});
  CHECK(training_covariance_of(make_fold(sample, 2)) == Matrix{{1, 4}, {4, 16}});
  CHECK(largest_difference(test_covariance_of(make_fold(sample, 2)), Matrix{{5, -6}, {-6, 9}}) <
        1e-14);

  sample.scale = Scale::standardize;
  const Fold fold = make_fold(sample, 2);
  CHECK(fold.deviations == Vector{{1, 4}});
  CHECK(training_covariance_of(fold) == Matrix::Ones(2, 2));
  CHECK(largest_difference(test_covariance_of(fold), Matrix{{5, -1.5}, {-1.5, 0.5625}}) < 1e-14);
  CHECK_THROWS_AS(make_fold(sample, 3), std::invalid_argument);
}

TEST_CASE("rows are centred within their class, even one that the training rows lack") {
  const Sample sample{
      Matrix{{1}, {3}, {12}, {16}, {5}, {50}}, {0, 0, 1, 1, 0, 2}, {1, 1, 1, 1, 2, 2}};
  const Fold fold = make_fold(sample, 2);
  CHECK(training_covariance_of(fold)(0, 0) == 2.5);
  CHECK(test_covariance_of(fold)(0, 0) == doctest::Approx(4.5));
}

TEST_CASE("standardised folds do not depend on units or offsets") {
  const Matrix rows = (8 * normal_matrix(20, 4, 1)).array().round();
  Matrix moved = rows * Vector{{1e-300, 1e300, 1e-150, 1}}.asDiagonal();
  moved.col(3).array() += 1e15;
  for (const int number : {0, 1}) {
    const Fold plain = make_fold(sample_of(rows, Scale::standardize), number);
    const Fold fold = make_fold(sample_of(moved, Scale::standardize), number);
    CHECK(largest_difference(training_covariance_of(fold), training_covariance_of(plain)) < 1e-14);
    CHECK(fold.deviations(1) / plain.deviations(1) == doctest::Approx(1e300));
    CHECK((fold.held_out - plain.held_out).norm() < 1e-14);
  }
}

TEST_CASE("a variable that is constant in the training rows is independent there") {
  Matrix rows = normal_matrix(20, 3, 1);
  rows.col(0).setConstant(0.1);
  rows(5, 0) = 1.1;
  for (const Scale scale : {Scale::none, Scale::standardize}) {
    const Sample sample = sample_of(rows, scale);
    const Fold fold = make_fold(sample, sample.folds[5]);
    const Matrix covariance = training_covariance_of(fold);
    CHECK(covariance(0, 0) * std::pow(fold.deviations(0), 2) == doctest::Approx(0.05 * 0.95));
    CHECK(covariance.col(0).tail(2) == Vector::Zero(2));
    CHECK(fold.held_out.allFinite());
  }
}

TEST_CASE("a variable that never varies stays in the rows, as zeros") {
  Matrix rows = normal_matrix(20, 3, 1);
  rows.col(0).setConstant(0.1);
  const Fold fold = make_fold(sample_of(rows, Scale::standardize), 0);
  REQUIRE(fold.training.rows() == 20);
  CHECK(fold.training.col(0).isZero(0));
  CHECK(fold.deviations(0) == 1);
}

TEST_CASE("a covariance matrix as input gives the fold of its rows") {
  const Matrix rows = normal_matrix(20, 4, 1);
  Sample given;
  given.covariance = training_covariance_of(make_fold(sample_of(rows, Scale::none), 0));
  for (const Scale scale : {Scale::none, Scale::correlation}) {
    given.scale = scale;
    const Fold expected = make_fold(sample_of(rows, scale), 0);
    CHECK(largest_difference(training_covariance_of(make_fold(given, 0)),
                             training_covariance_of(expected)) < 1e-14);
    CHECK(largest_difference(make_fold(given, 0).deviations, expected.deviations) < 1e-14);
  }
  CHECK_THROWS_AS(make_fold(given, 1), std::invalid_argument);
}

TEST_CASE("pairwise moments use the rows that have both values") {
  const Sample sample{Matrix{{1, NAN}, {2, 1}, {3, 5}, {6, 3}, {NAN, 3}, {5, NAN}, {3, NAN}},
                      {},
                      {1, 1, 1, 1, 1, 2, 2}};
  const Fold fold = make_fold(sample, 2);
  CHECK(largest_difference(training_covariance_of(fold), Matrix{{3.5, 2.0 / 3}, {2.0 / 3, 2}}) <
        1e-14);

  // The held-out rows never show the second variable, so its moments are those of the training
  // rows.
  CHECK(largest_difference(test_covariance_of(fold), Matrix{{2, 2.0 / 3}, {2.0 / 3, 2}}) < 1e-14);
}

TEST_CASE("pairwise correlations are positive semidefinite, however much is missing") {
  for (const double limit : {1.5, 0.0, -1.0}) {
    const Matrix rows =
        (normal_matrix(16, 12, 1).array() > limit).select(NAN, normal_matrix(16, 12, 2));
    for (int number = 0; number <= 4; ++number) {
      const Fold fold = make_fold(sample_of(rows, Scale::standardize), number);
      const Matrix covariance = training_covariance_of(fold);
      const Vector varies = ((!rows.array().isNaN()).colwise().count() > 1).cast<double>();
      CHECK(largest_difference(covariance.diagonal(), varies) < 1e-14);
      CHECK(covariance == covariance.transpose());
      CHECK(eigenvalues(covariance)(0) > -1e-13);
      CHECK(fold.held_out.allFinite());
    }
  }
}

TEST_CASE("folds are balanced overall and within each class") {
  std::vector<int> classes(23);
  std::fill_n(classes.begin() + 4, 7, 1);
  const std::vector<int> folds = assign_folds(23, 5, classes, stream(1));
  for (int fold = 1; fold <= 5; ++fold) {
    CHECK(std::abs(std::count(folds.begin(), folds.end(), fold) - 23.0 / 5) < 1);
    CHECK(std::abs(std::count(folds.begin() + 4, folds.begin() + 11, fold) - 7.0 / 5) < 1);
  }
  CHECK(folds != assign_folds(23, 5, classes, stream(2)));
  CHECK_THROWS_AS(assign_folds(2, 5, {}, stream(1)), std::invalid_argument);
  CHECK_THROWS_AS(assign_folds(9, 1, {}, stream(1)), std::invalid_argument);
}

TEST_CASE("normal scores are those of huge.npn" * doctest::skip(lacks_r_package("huge"))) {
  Matrix rows = normal_matrix(30, 2, 1).array().exp();
  rows.col(1) = rows.col(1).array().round();
  // huge divides every column by the first one's deviation, so it gets one column at a time.
  const Vector expected = evaluate_in_r(
      "sapply(1:2, function(j) huge::huge.npn(x[, c(j, j)], verbose = FALSE)[, 1])", rows, 60);
  transform_nonparanormal(rows);
  CHECK(largest_difference(rows.reshaped(), expected) < 1e-13);
}

TEST_CASE("normal scores skip missing values, and are zero for a constant") {
  Matrix rows{{7, 2}, {NAN, 2}, {-1, 2}, {900, 2}};
  transform_nonparanormal(rows);
  CHECK(std::isnan(rows(1, 0)));
  rows(1, 0) = 0;
  CHECK(largest_difference(rows, Matrix{{0, 0}, {0, 0}, {-1, 0}, {1, 0}}) < 1e-14);
}

}  // namespace
}  // namespace eagl::test
