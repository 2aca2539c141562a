#include <algorithm>

#include "checked.hpp"

namespace eagl::test {

TEST_CASE("autocorrelated series point to blocks, and keep their caution with them") {
  const Matrix table = misleading_table("fmri.csv");
  CHECK(checked(table).codes == "dependent-rows");
  CHECK(checked(table).says("--fold_by blocks"));
  const Checked blocked = checked_with({.given = table, .fitted = table, .fold_by = "blocks"});
  CHECK(blocked.codes == "dependent-rows");
  CHECK(blocked.says("The folds respect this"));

  for (const auto& [n, p, memory] : {std::tuple{200, 5, 0.35}, {40, 300, 0.5}, {3000, 10, 0.3}}) {
    CHECK(checked(series_table(n, p, memory, 1)).codes == "dependent-rows");
  }
  CHECK(checked(with_gaps(series_table(200, 10, 0.6, 2), 0.2, 3)).codes == "dependent-rows");
}

TEST_CASE("a few series among independent columns are named") {
  Matrix table = normal_matrix(300, 40, 4);
  table.middleCols(10, 2) = series_table(300, 2, 0.9, 5);
  const Checked found = checked(table);
  CHECK(found.codes == "dependent-rows");
  CHECK(found.says("'x11'"));
  CHECK(found.says("'x12'"));
}

TEST_CASE("prices point to returns, which are judged afresh") {
  const Matrix prices = misleading_table("prices.csv");
  CHECK(checked(prices).codes == "dependent-rows");
  CHECK(checked(prices).says("--transform log-return"));
  const Matrix returns = (prices.bottomRows(99).array() / prices.topRows(99).array()).log();
  CHECK(checked_with({.given = prices.bottomRows(99), .fitted = returns, .transform = "log-return"})
            .codes == "");

  const Checked walks = checked(series_table(100, 200, 1, 6));
  CHECK(walks.codes == "dependent-rows");
  CHECK(walks.says("with --transform difference"));
}

TEST_CASE("repeated measures are found in runs, or by their identifier in any order") {
  const Matrix subjects = normal_matrix(40, 6, 7);
  const Matrix noise = normal_matrix(160, 6, 8);
  Matrix runs = noise;
  Matrix waves = noise;
  std::vector<int> identifiers(160);
  for (int i = 0; i < 160; ++i) {
    identifiers[i] = i % 40;
    runs.row(i) += subjects.row(i / 4);
    waves.row(i) += subjects.row(i % 40);
  }
  CHECK(checked(runs).codes == "dependent-rows");
  CHECK(checked_with({.given = waves,
                      .fitted = waves,
                      .repeated_identifier = "id",
                      .identifiers = identifiers})
            .says("--fold_by id."));
  CHECK(checked_with({.given = waves, .fitted = waves, .fold_by = "id", .groups = identifiers})
            .says("The folds respect this"));
  CHECK(checked_with({.given = noise,
                      .fitted = noise,
                      .repeated_identifier = "id",
                      .identifiers = identifiers})
            .codes == "");
}

TEST_CASE("sorting by one of several independent columns is no dependence") {
  Matrix table = normal_matrix(200, 4, 9);
  std::sort(table.col(0).begin(), table.col(0).end());
  CHECK(checked(table).codes == "");
}

}  // namespace eagl::test
