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
  CHECK(checked(twice).says("40 of the 80 rows"));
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

}  // namespace eagl::test
