#include "checked.hpp"

namespace eagl::test {

TEST_CASE("shares are compositional and nothing else, at any total, rounded or wide") {
  CHECK(checked(misleading_table("composition.csv")).codes == "compositional");
  for (const Size size : std::vector<Size>{{50, 3}, {200, 10}, {300, 100}, {30, 400}}) {
    const int n = size.n;
    const int p = size.p;
    for (const auto& [total, decimals] : {std::pair{1.0, 4}, {100.0, 2}, {1e6, 0}}) {
      INFO(n, " x ", p);
      const Checked found = checked(rounded(total * shares_table(n, p, p), decimals));
      CHECK(found.codes == "compositional");
      CHECK(found.says(number_text(total) + " in each row"));
      CHECK(found.says("--transform clr"));
    }
  }
  CHECK(checked(rounded(100 * shares_table(200, 8, 1), 0)).codes == "compositional");
  CHECK(checked(with_gaps(shares_table(200, 8, 1), 0.05, 2)).codes == "compositional");
}

TEST_CASE("shares among other columns are named") {
  for (const int first : {1, 5}) {
    Matrix table = normal_matrix(100, 14, 3).array() + 10;
    table.middleCols(first, 4) = shares_table(100, 4, 4);
    const Checked found = checked(table);
    CHECK(found.codes == "compositional");
    CHECK(found.says("and 'x" + std::to_string(first + 4) + "' add up to 1 "));
  }
  Matrix wide = normal_matrix(30, 101, 5).array() + 40;
  wide.rightCols(100) = shares_table(30, 100, 6);
  CHECK(checked(wide).says("'x2', 'x3'"));
}

TEST_CASE("after clr neither the shares nor their zero sum raise a caution") {
  for (const int p : {4, 30, 200}) {
    const Matrix shares = shares_table(100, p, 7);
    CHECK(
        checked_with({.given = shares, .fitted = centred_logs(shares), .transform = "clr"}).codes ==
        "");
  }
}

TEST_CASE("a matrix alone shows a constant sum") {
  CHECK(checked_covariance(shares_table(100, 6, 8), false).codes == "compositional");
  CHECK(checked_covariance(shares_table(100, 6, 8), true).codes == "compositional");
  CHECK(checked_covariance(shares_table(30, 90, 8), false).codes == "compositional");
}

}  // namespace eagl::test
