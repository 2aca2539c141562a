#include "checked.hpp"

namespace eagl::test {

TEST_CASE("codes are named, and are not also extreme, collinear or dependent") {
  const Checked items = checked(misleading_table("code99.csv"));
  CHECK(items.codes == "missing-code ordinal");
  CHECK(items.says("--na 99."));
  const Checked returns = checked(misleading_table("french_codes.csv", 6).rightCols(5));
  CHECK(returns.codes == "missing-code");
  CHECK(returns.says("24 cells of 'x1' and 'x4'"));
  CHECK(returns.says("--na -99.99."));
}

TEST_CASE("a code is found in a continuous column, once or in most rows") {
  for (const double code : {99.0, 999.0, -9.0, -99.99, -999.0, 9999.0}) {
    for (const double share : {0.0, 0.1, 0.6}) {
      INFO(code, " in a share of ", share);
      Matrix table = with_gaps(normal_matrix(150, 5, 1), share, 2);
      table(3, 1) = NAN;
      const Checked found = checked(table.array().isNaN().select(code, table));
      CHECK(found.codes == "missing-code");
      CHECK(found.says("--na " + number_text(code) + "."));
    }
  }
}

TEST_CASE("several codes are named together, and short ones are found among items") {
  Matrix answers = likert_table(200, 12, 3);
  for (Index i = 0; i < 24; ++i) {
    answers(8 * i, i % 12) = i < 12 ? 9 : i < 18 ? 98 : -9;
  }
  CHECK(checked(answers).says("--na -9,9,98."));
}

TEST_CASE("a code that lies among the real values is found by its frequency") {
  Matrix table = rounded(100 + 15 * normal_matrix(200, 4, 4).array(), 2);
  for (Index i = 0; i < 200; i += 10) {
    table(i, 2) = 99;
  }
  CHECK(checked(table).says("20 cells of 'x3'"));
}

TEST_CASE("nines that belong to the scale are not codes") {
  const Eigen::ArrayXXd draws = normal_matrix(500, 20, 5);
  CHECK(checked((100 + 15 * draws).round()).codes == "");
  CHECK(checked((80 + 15 * draws).round().min(99)).codes == "");
  CHECK(checked((5 + 2 * draws).round().max(1).min(9)).codes == "");
  CHECK(checked(draws.round().max(-1).min(1)).codes == "ordinal");
  CHECK(checked(draws.sign()).codes == "ordinal");
}

TEST_CASE("any frequent value far from the rest is a code, and marks its columns") {
  for (const double code : {-200.0, 0.0, 1e6, -273.15}) {
    INFO(code);
    Matrix table = rounded(50 + 4 * normal_matrix(150, 5, 6).array(), 1);
    table.col(1).segment(20, 3).fill(code);
    table.col(1)(Eigen::seq(40, 149, 5)).fill(code);
    table(7, 3) = code;
    CHECK(checked(table).codes == "missing-code");
    CHECK(checked(table).says("--na " + number_text(code) + "."));
    CHECK(irregularities_of(table).coded == std::vector{1, 3});
    CHECK(checked_with({.given = table, .fitted = table, .drops_gaps = true}).says("--missing em"));
  }
}

TEST_CASE("zeros are a code where their logarithm is remote, but not among small counts") {
  const auto logged = [](const Matrix& table) {
    return checked_with({.given = table, .fitted = table.array().log1p(), .transform = "log"});
  };
  const Eigen::ArrayXXd draws = normal_matrix(150, 6, 7);
  const Matrix intensities = with_gaps((17 + draws).exp().round(), 0.2, 8);
  CHECK(logged(intensities.array().isNaN().select(0, intensities)).says("--na 0."));

  Matrix counts = (1.5 * draws).exp().floor();
  CHECK(logged(counts).codes == "");
  counts.col(0) = (draws.col(0) > 0).select((7 + draws.col(0) / 4).exp().round(), 0);
  CHECK(logged(counts).codes == "");
}

}  // namespace eagl::test
