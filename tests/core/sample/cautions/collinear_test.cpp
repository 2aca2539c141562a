#include "checked.hpp"

namespace eagl::test {

TEST_CASE("a sum score is named, wherever it stands, and not its items") {
  const Matrix table = misleading_table("sumscore.csv");
  const Checked last = checked(table);
  CHECK(last.codes == "collinear ordinal");
  CHECK(last.says("'x6' is the sum of 'x1', 'x2', 'x3', 'x4' and 'x5'"));
  CHECK(last.says("--ignore x6."));
  CHECK(checked(table.rowwise().reverse()).says("--ignore x1."));
  CHECK(checked(table.leftCols(5)).codes == "ordinal");
}

TEST_CASE("a total is named although one of its parts varies more") {
  Matrix table = normal_matrix(100, 5, 1);
  table.col(3) = 0.3 * table.col(3) - 0.5 * table.col(2);
  table.col(0) = table.col(2) + table.col(3);
  CHECK(checked(table).says("'x1' is the sum of 'x3' and 'x4'"));
}

TEST_CASE("each of several totals is given with its own items") {
  Matrix table = factor_table(300, 13, 1, 0.6, 2);
  table.col(10) = table.leftCols(5).rowwise().sum();
  table.col(11) = table.middleCols(5, 5).rowwise().mean();
  table.col(12) = table.leftCols(10).rowwise().sum();
  const Checked found = checked(table);
  CHECK(found.says("'x11' is the sum of 'x1', 'x2', 'x3', 'x4' and 'x5'"));
  CHECK(found.says("'x12' is the mean of 'x6', 'x7', 'x8', 'x9' and 'x10'"));
  CHECK(found.says("--ignore x11,x12,x13."));
}

TEST_CASE("a total is found with noise, among many columns, with gaps and with p > n") {
  for (const Size size : std::vector<Size>{{100, 8, 0.0},
                                           {300, 100, 0.0},
                                           {105, 100, 0.0},
                                           {60, 100, 0.0},
                                           {60, 700, 0.0},
                                           {200, 8, 0.1},
                                           {400, 100, 0.1}}) {
    const int n = size.n;
    const int p = size.p;
    const double gaps = size.gaps;
    for (const double noise : {0.0, 0.2}) {
      for (const int total : {7, p - 1}) {
        INFO(n, " x ", p, ", gaps ", gaps, ", noise ", noise, ", column ", total);
        Matrix table = factor_table(n, p, 3, 0.5, n + p);
        table.col(total) = table.middleCols(2, 5).rowwise().sum() + noise * normal_matrix(n, 1, 3);
        const Checked found = checked(with_gaps(table, gaps, 4));
        CHECK(found.codes == "collinear");
        CHECK(found.says("the sum of 'x3', 'x4', 'x5', 'x6' and 'x7'"));
        CHECK(found.says("--ignore x" + std::to_string(total + 1) + "."));
      }
    }
  }
}

TEST_CASE("a total of scattered columns is found although no row is complete") {
  Matrix table = normal_matrix(500, 100, 5);
  table.col(50) = table.col(3) + table.col(25) + table.col(77) + table.col(90);
  CHECK(checked(with_gaps(table, 0.1, 6)).says("'x51' is the sum of 'x4', 'x26', 'x78' and 'x91'"));
}

TEST_CASE("a rounded total, and the total of more columns than rows, are found") {
  Matrix table = factor_table(200, 6, 1, 0.5, 7);
  table.col(5) = rounded(table.leftCols(5).rowwise().sum(), 0);
  CHECK(checked(table).says("'x6' is nearly the sum of"));

  Matrix wide = normal_matrix(30, 200, 8);
  wide.col(199) = wide.leftCols(199).rowwise().sum();
  CHECK(checked(wide).says("'x200' is the sum of 'x1', 'x2'"));
}

TEST_CASE("of two copies the later is named, however far apart they stand") {
  for (const Size size : std::vector<Size>{{100, 10, 0.0}, {40, 1000, 0.0}, {100, 1000, 0.05}}) {
    const int n = size.n;
    const int p = size.p;
    const double gaps = size.gaps;
    INFO(n, " x ", p);
    Matrix table = normal_matrix(n, p, 9);
    const std::string name = quote(numbered_names(p)[7 * p / 10]);
    const auto with_copy = [&](const Vector& copy) {
      table.col(7 * p / 10) = copy;
      return checked(with_gaps(table, gaps, 10));
    };
    CHECK(with_copy(table.col(4)).says(name + " is a copy of 'x5'"));
    CHECK(with_copy(6 - table.col(4).array()).says(name + " is a reversed copy of 'x5'"));
    CHECK(with_copy(2.54 * table.col(4)).says(name + " is a rescaled copy of 'x5'"));
    CHECK(with_copy(table.col(4) + 0.05 * normal_matrix(n, 1, 11))
              .says(name + " is nearly a copy of 'x5'"));
  }
}

TEST_CASE("a full set of dummies is collinear and nothing else") {
  for (const int others : {0, 4}) {
    Matrix table = normal_matrix(120, others + 3, 12);
    table.rightCols(3).setZero();
    RandomStream levels = stream(13);
    for (Index i = 0; i < table.rows(); ++i) {
      table(i, others + levels.below(3)) = 1;
    }
    const Checked found = checked(table);
    CHECK(found.codes == "collinear");
    CHECK(found.says("are a full set of dummy variables"));
    CHECK(found.says("--ignore x" + std::to_string(others + 3) + "."));
  }
}

TEST_CASE("a total is still named after logarithms have blurred it") {
  Matrix table = normal_matrix(200, 5, 14).array().exp();
  table.col(4) = table.leftCols(4).rowwise().sum();
  const Matrix logs = table.array().log();
  CHECK(checked_with({.given = table, .fitted = logs, .transform = "log"}).says("--ignore x5."));
}

TEST_CASE("the rows that covariates use up are not taken for a relation") {
  const Matrix table = normal_matrix(60, 45, 15);
  Matrix within = table;
  for (Index i = 0; i < 30; ++i) {
    within.row(i) = (table.row(i) - table.row(i + 30)) / 2;
    within.row(i + 30) = -within.row(i);
  }
  CHECK(checked_with({.given = table, .fitted = within, .regressed = 29}).codes == "");
}

TEST_CASE("a matrix alone shows totals and copies, but p > n is no fault") {
  for (const bool as_correlations : {false, true}) {
    CHECK(
        checked_covariance(misleading_table("sumscore.csv"), as_correlations).says("--ignore x6."));
    Matrix wide = normal_matrix(30, 80, 16);
    CHECK(checked_covariance(wide, as_correlations).codes == "");
    wide.col(60) = -wide.col(20);
    CHECK(checked_covariance(wide, as_correlations).says("'x61' is a reversed copy of 'x21'"));
  }
}

}  // namespace eagl::test
