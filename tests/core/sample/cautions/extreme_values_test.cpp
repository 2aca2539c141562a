#include "checked.hpp"

namespace eagl::test {

TEST_CASE("a wild cell is named with its value, at any size") {
  for (const Size size : std::vector<Size>{{20, 5}, {200, 10}, {50, 500}, {5000, 4}}) {
    const int n = size.n;
    const int p = size.p;
    Matrix table = normal_matrix(n, p, 1);
    table(11, 2) = -43.5;
    const Checked found = checked(table);
    CHECK(found.codes == "extreme-values");
    CHECK(found.says("row 12 of 'x3' (-43.5"));
    CHECK(found.says(p < n ? "--correlation spearman" : "--transform nonparanormal"));
    const Cautions ranks =
        cautions_with({.given = table, .fitted = table, .correlation = "spearman"});
    CHECK(ranks.notes.empty());
    CHECK(ranks.irregularities.outliers);
  }
}

TEST_CASE("wild cells do not hide each other, and a wild row does not make columns collinear") {
  Matrix table = normal_matrix(100, 6, 2);
  table.row(40) *= 1000;
  table(7, 0) = table(60, 0) = table(80, 0) = 25;
  CHECK(checked(table).codes == "extreme-values");
  CHECK(checked(table).says("9 values are outliers"));
}

TEST_CASE("a slip of the finger in an item is extreme, but a rare answer is not") {
  Matrix answers = likert_table(200, 12, 3);
  answers.col(0).setZero();
  answers(5, 0) = 1;
  CHECK(checked(answers).codes == "rare-categories");
  answers(9, 3) = 44;
  CHECK(checked(answers).says("row 10 of 'x4' (44"));
}

}  // namespace eagl::test
