#include <doctest/doctest.h>

#include <algorithm>
#include <numbers>
#include <stdexcept>
#include <string>

#include "../../r_oracle.hpp"
#include "tables.hpp"

namespace eagl::test {
namespace {

double polychoric_of_table(const Eigen::MatrixXi& counts) {
  return polychoric_of(rows_of_table(counts))(0, 1);
}

TEST_CASE("polychoric and polyserial correlations are lavaan's" *
          doctest::skip(lacks_r_package("lavaan"))) {
  const std::vector<double> likert = {-1.3, -0.5, 0.3, 1.1};
  Matrix with_outlier = with_items(factor_rows(500, 3, 0.6, 12), 2, likert);
  with_outlier(0, 2) = 8;
  const std::vector<Matrix> cases = {
      with_outlier,
      with_items(factor_rows(500, 5, 0.7, 1), 5, {0.3, 0.9, 1.4, 1.9}),
      with_items(factor_rows(200, 5, 0.6, 2), 5, {0.9}),
      with_gaps(with_items(factor_rows(200, 5, 0.6, 3), 5, {0}), 4),
      with_items(factor_rows(40, 5, 0.7, 5), 5, {-1.5, -0.9, -0.3, 0.3, 0.9, 1.5}),
      with_items(factor_rows(500, 5, 0.97, 6), 5, likert),
      with_items(factor_rows(300, 6, 0.98, 7), 3, likert),
      with_gaps(with_items(factor_rows(300, 6, 0.7, 8), 3, likert), 9),
      with_gaps(with_items(factor_rows(100, 5, 0.5, 10), 2, {0.5}), 11),
      rows_of_table(Eigen::MatrixXi{{20, 0}, {7, 13}}),
      rows_of_table(Eigen::MatrixXi{{0, 5}, {9, 30}}),
      rows_of_table(Eigen::MatrixXi{{90, 5}, {4, 0}}),
      rows_of_table(Eigen::MatrixXi{{9, 0, 1}, {2, 6, 0}, {0, 3, 8}})};

  // One matrix holds them all, since lavaan is slow to load.
  Matrix all = Matrix::Zero(500, 6 * std::ssize(cases));
  std::string calls;
  Index count = 0;
  for (Index k = 0; k < std::ssize(cases); ++k) {
    all.block(0, 6 * k, cases[k].rows(), cases[k].cols()) = cases[k];
    calls += (k > 0 ? ", fit(x[1:" : "fit(x[1:") + std::to_string(cases[k].rows()) + ", " +
             std::to_string(6 * k) + " + 1:" + std::to_string(cases[k].cols()) + "])";
    count += cases[k].cols() * cases[k].cols();
  }
  const std::string fit = R"(fit <- function(rows) {
    rows <- as.data.frame(replace(rows, is.nan(rows), NA))
    items <- names(Filter(function(v) all(v == round(v), na.rm = TRUE), rows))
    suppressWarnings(lavaan::lavCor(rows, ordered = items, missing = "pairwise"))
  })";
  const Vector expected = evaluate_in_r("{" + fit + "; c(" + calls + ")}", all, count);

  Index first = 0;
  for (const Matrix& rows : cases) {
    CAPTURE(first);
    const Index p = rows.cols();
    CHECK(largest_difference(polychoric_of(rows), expected.segment(first, p * p).reshaped(p, p)) <
          1e-5);
    first += p * p;
  }
}

TEST_CASE("the polychoric correlations of the bfi items are lavaan's, complete and pairwise" *
          doctest::skip(lacks_r_package("lavaan") || lacks_r_package("psych"))) {
  const Index n = 2800;
  const Index p = 25;
  const Vector from_r = evaluate_in_r(R"({
      rows <- psych::bfi[, 1:25]
      fit <- function(missing) lavaan::lavCor(rows, ordered = names(rows), missing = missing)
      c(as.matrix(rows), fit("pairwise"), fit("listwise"))
    })",
                                      Matrix::Zero(1, 1), (n + 2 * p) * p);
  const Matrix rows = from_r.head(n * p).reshaped(n, p);
  const Matrix expected = from_r.tail(2 * p * p).reshaped(p, 2 * p);
  std::vector<Index> complete;
  for (Index i = 0; i < n; ++i) {
    if (rows.row(i).allFinite()) {
      complete.push_back(i);
    }
  }

  CHECK(largest_difference(polychoric_of(rows), expected.leftCols(p)) < 1e-6);
  CHECK(largest_difference(polychoric_of(rows(complete, Eigen::indexing::all)),
                           expected.rightCols(p)) < 1e-6);
}

TEST_CASE("two median splits have Sheppard's correlation") {
  for (const int same : {2, 30, 200, 500, 777, 980}) {
    const double rho =
        polychoric_of_table(Eigen::MatrixXi{{same, 1000 - same}, {1000 - same, same}});
    const double expected = std::max(-std::cos(std::numbers::pi * same / 1000), -0.999);
    CHECK(std::abs(rho - expected) < 1e-6);
  }
}

TEST_CASE("perfect association gives the bound") {
  CHECK(polychoric_of_table(Eigen::MatrixXi{{4, 0}, {0, 9}}) == 0.999);
  CHECK(polychoric_of_table(Eigen::MatrixXi{{0, 1}, {1, 0}}) == -0.999);
  CHECK(polychoric_of_table(Eigen::MatrixXi{{5, 0, 0}, {0, 70, 0}, {0, 0, 2}}) == 0.999);
  CHECK(polychoric_of_table(Eigen::MatrixXi{{0, 0, 9}, {0, 8, 7}, {6, 9, 0}}) == -0.999);
  CHECK(polychoric_of_table(Eigen::MatrixXi{{50, 40, 30}, {0, 0, 1}}) == 0.999);

  const Matrix copies = normal_matrix(200, 1, 1).replicate(1, 3);
  const Matrix correlations = polychoric_of(with_items(copies, 1, {-0.5, 0.5}));
  CHECK(correlations(0, 1) == 0.995);
  CHECK(correlations(1, 2) < 1);
  CHECK(correlations(1, 2) > 1 - 1e-12);
}

TEST_CASE("a handful of rows gives correlations inside (-1, 1) that change sign with a variable") {
  std::vector<bool> ordinal(12, true);
  std::fill(ordinal.begin() + 9, ordinal.end(), false);
  for (int seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    Matrix rows = with_items(factor_rows(2 + seed % 11, 12, seed % 2 == 0 ? 0.5 : 0.95, seed), 9,
                             {-1, -0.2, 0.6});
    rows = seed % 3 == 0 ? with_gaps(rows, seed + 1000) : rows;
    const Matrix correlations = polychoric_correlations(rows, ordinal, nullptr);
    CHECK((correlations.array().isNaN() == kendall_correlations(rows, nullptr).array().isNaN())
              .all());
    CHECK((correlations.array().abs() >= 1).count() == 12);

    // With gaps, so few rows can give a likelihood with two equal peaks.
    if (rows.allFinite()) {
      const Vector signs = Vector::NullaryExpr(12, [](Index j) { return j % 2 == 0 ? 1.0 : -1.0; });
      CHECK(agree(polychoric_correlations(rows * signs.asDiagonal(), ordinal, nullptr),
                  correlations.cwiseProduct(signs * signs.transpose()), 1e-5));
    }
  }
}

TEST_CASE("polychoric correlations depend on neither codes nor units") {
  const Matrix rows = with_gaps(with_items(factor_rows(150, 6, 0.7, 1), 3, {-1, 0, 1}), 2);
  Matrix recoded = rows;
  recoded.leftCols(3) = rows.leftCols(3).array().cube() - 20;
  recoded.col(3) *= 1e200;
  recoded.col(4) *= 1e-200;
  recoded.col(5).array() += 1e4;
  CHECK(largest_difference(polychoric_of(recoded), polychoric_of(rows)) < 1e-9);
}

TEST_CASE("a variable with over 200 levels cannot be marked ordinal") {
  CHECK_THROWS_WITH_AS(polychoric_correlations(normal_matrix(201, 2, 1), {false, true}, nullptr),
                       "ordinal variable 2 has more than 200 levels", std::invalid_argument);
}

}  // namespace
}  // namespace eagl::test
