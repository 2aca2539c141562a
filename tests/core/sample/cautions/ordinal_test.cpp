#include "checked.hpp"

namespace eagl::test {

TEST_CASE("items of up to 7 whole values are ordinal, unless the correlation allows for it") {
  Matrix table = normal_matrix(300, 6, 1);
  table.col(1) = (2 * table.col(1).array()).round().max(-3).min(3);
  table.col(4) = (2 * table.col(4).array()).round().max(-3).min(4);
  const Checked found = checked(table);
  CHECK(found.codes == "ordinal");
  CHECK(found.says("'x2' takes only 7"));
  CHECK(found.says("--correlation polychoric"));
  for (const char* correlation : {"polychoric", "spearman", "kendall"}) {
    CHECK(checked_with({.given = table, .fitted = table, .correlation = correlation}).codes == "");
  }
}

}  // namespace eagl::test
