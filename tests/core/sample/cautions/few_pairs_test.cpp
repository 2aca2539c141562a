#include "checked.hpp"

namespace eagl::test {

TEST_CASE("a pair that is never seen together is named as unknown") {
  const Checked found = checked(misleading_table("nevermeet.csv"));
  CHECK(found.codes == "few-pairs");
  CHECK(found.says(
      "('x1' with 'x2'), so its correlation is unknown, and a penalised method gives it no edge"));
}

TEST_CASE("a pair is unknown below 3 shared rows, and thin below 10") {
  const auto sharing = [](int shared) {
    Matrix table = normal_matrix(200, 4, 1);
    table.col(1).tail(100).fill(NAN);
    table.col(3).head(100 - shared).fill(NAN);
    return checked(table);
  };
  CHECK(sharing(2).says("fewer than 3 rows ('x2' with 'x4')"));
  CHECK(sharing(3).says("fewer than 10 rows ('x2' with 'x4')"));
  CHECK(sharing(9).codes == "few-pairs");
  CHECK(sharing(10).codes == "");
}

TEST_CASE("a nearly empty column is the one to leave out") {
  Matrix table = normal_matrix(100, 12, 2);
  table.col(5).tail(95).fill(NAN);
  CHECK(checked(table).says("11 pairs"));
  CHECK(checked(table).says("use --ignore x6."));
}

}  // namespace eagl::test
