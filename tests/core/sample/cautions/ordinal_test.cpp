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

TEST_CASE("polychoric correlations are not advised for too few rows") {
  const Checked found = checked(likert_table(60, 20, 4));
  CHECK(found.codes == "ordinal");
  CHECK(found.says("need about 100 rows"));
  CHECK(found.text.find("--") == std::string::npos);
}

TEST_CASE("rare answers are a caution of their own, in place of the advice for items") {
  Matrix table = (normal_matrix(200, 8, 2).array() > 0).cast<double>();
  CHECK(checked(table).codes == "ordinal");
  table.rightCols(2).setZero();
  table.col(6)(Eigen::seq(3, 199, 50)).setOnes();
  table.col(7)(Eigen::seq(9, 199, 50)).setOnes();
  for (const char* correlation : {"pearson", "polychoric"}) {
    const Checked found =
        checked_with({.given = table, .fitted = table, .correlation = correlation});
    CHECK(found.codes == "rare-categories");
    CHECK(found.says("--ignore x7,x8."));
    CHECK(found.text.find("--correlation polychoric") == std::string::npos);
  }
}

TEST_CASE("whether an answer is rare depends on the number of rows") {
  const auto symptoms = [](Index n) {
    return Matrix((normal_matrix(n, 6, 3).array() > 1.645).cast<double>());
  };
  CHECK(checked(symptoms(200)).codes == "rare-categories");
  CHECK(checked(symptoms(200)).says("add up related items"));
  CHECK(checked(symptoms(2500)).codes == "ordinal");
}

}  // namespace eagl::test
