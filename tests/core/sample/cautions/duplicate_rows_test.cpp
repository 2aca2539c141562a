#include <numeric>

#include "checked.hpp"

namespace eagl::test {

TEST_CASE("a copied row is named by its number in the user's table") {
  Matrix table = with_gaps(normal_matrix(50, 8, 1), 0.1, 2);
  table.row(30) = table.row(4);
  std::vector<std::int64_t> numbers(50);
  for (int i = 0; i < 50; ++i) {
    numbers[i] = 2 * i + 1;
  }
  const Checked found = checked_with({.given = table, .fitted = table, .row_numbers = numbers});
  CHECK(found.codes == "duplicate-rows");
  CHECK(found.says("row 61 repeats row 9"));
}

TEST_CASE("a doubled table is neither dependent nor collinear as well") {
  const Matrix once = normal_matrix(40, 50, 3);
  Matrix twice(80, 50);
  for (Index i = 0; i < 80; ++i) {
    twice.row(i) = once.row(i / 2);
  }
  CHECK(checked(twice).codes == "duplicate-rows");
  CHECK(checked(twice).says("40 of the 80 rows are copies"));
  const std::vector<int> clusters = irregularities_of(twice).clusters;
  REQUIRE(clusters.size() == 80);
  for (int i = 0; i < 80; ++i) {
    CHECK(clusters[i] == i / 2);
  }
}

TEST_CASE("answers that match by chance are not copies, but copied answers are") {
  for (const int n : {30, 300, 3000}) {
    for (const int p : {2, 3, 5, 8, 12, 25}) {
      INFO(n, " x ", p);
      const Matrix answers = likert_table(n, p, n + p);
      CHECK(checked(answers).codes == "ordinal");
      CHECK(checked((answers.array() > 3).cast<double>()).codes.find("duplicate") ==
            std::string::npos);
    }
  }
  Matrix answers = likert_table(300, 15, 4);
  answers.bottomRows(20) = answers.topRows(20);
  CHECK(checked(answers).codes == "duplicate-rows ordinal");
}

TEST_CASE("stacked imputations are near copies, of continuous values or of items") {
  constexpr int kCases = 60;
  for (const bool items : {false, true}) {
    for (const int imputations : {2, 10}) {
      INFO("items ", items, ", ", imputations, " imputations");
      const auto draw = [&](int seed) {
        return items ? likert_table(kCases, 25, seed) : normal_matrix(kCases, 12, seed);
      };
      const Matrix observed = with_gaps(draw(5), 0.1, 6);
      Matrix stacked(kCases * imputations, observed.cols());
      std::vector<int> cases(stacked.rows());
      for (int k = 0; k < imputations; ++k) {
        stacked.middleRows(Index{k} * kCases, kCases) =
            observed.array().isNaN().select(draw(10 + k), observed);
        std::iota(cases.begin() + Index{k} * kCases, cases.begin() + Index{k + 1} * kCases, 0);
      }
      CHECK(checked(stacked).codes == (items ? "duplicate-rows ordinal" : "duplicate-rows"));
      CHECK(checked(stacked).says("only 60 cases"));
      CHECK(irregularities_of(stacked).clusters == cases);
    }
  }
}

TEST_CASE("rows that share their zeros, a category or a strong factor are not near copies") {
  const Eigen::ArrayXXd factor = factor_table(500, 30, 1, 0.9, 7);
  Matrix dummies = Matrix::Zero(500, 22);
  for (Index i = 0; i < 500; ++i) {
    dummies(i, i * i % 19 + i % 2) = 1;
  }
  dummies.rightCols(2) = normal_matrix(500, 2, 8);
  for (const Matrix& table : {Matrix((factor - 0.5).max(0)), Matrix((factor > 0.5).cast<double>()),
                              Matrix((1.5 * factor).round().max(-2).min(2)), dummies}) {
    CHECK(checked(table).codes.find("duplicate") == std::string::npos);
  }
}

TEST_CASE("repeated measures with many fixed traits point to their subjects") {
  const Matrix people = normal_matrix(50, 9, 9);
  Matrix table(200, 9);
  std::vector<int> identifiers(200);
  for (int i = 0; i < 200; ++i) {
    identifiers[i] = i / 4;
    table.row(i) = people.row(i / 4);
  }
  table.leftCols(3) += normal_matrix(200, 3, 10);
  const Checked found = checked_with(
      {.given = table, .fitted = table, .repeated_identifier = "id", .identifiers = identifiers});
  CHECK(found.codes == "dependent-rows");
  CHECK(found.says("--subject id"));
}

}  // namespace eagl::test
