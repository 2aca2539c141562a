#include "checked.hpp"

namespace eagl::test {

TEST_CASE("at most 2% of clean Gaussian tables raise a caution") {
  for (const Size size : std::vector<Size>{{20, 3}, {20, 30}, {100, 10}, {1000, 5}}) {
    const int n = size.n;
    const int p = size.p;
    constexpr int kTables = 50 * kCleanKinds;
    int raised = 0;
    for (int seed = 0; seed < kTables; ++seed) {
      raised += checked(clean_table(n, p, seed)).codes.empty() ? 0 : 1;
    }
    INFO(n, " x ", p);
    CHECK(raised <= 0.02 * kTables);
  }
  for (const char* name : {"chain.csv", "fine_grid.csv", "pairwise_ebic.csv"}) {
    CHECK(checked(misleading_table(name)).codes == "");
  }
}

TEST_CASE("separate faults give separate cautions, in a fixed order") {
  Matrix table = series_table(300, 10, 0.7, 1);
  table.col(9) = table.col(0) + table.col(1);
  table.col(8) = likert_table(300, 1, 2);
  table(5, 3) = 70;
  table(9, 4) = -999;
  table.col(6).head(150).fill(NAN);
  table.col(7).tail(150).fill(NAN);
  table.bottomRows(10) = table.middleRows(200, 10);
  CHECK(checked(table).codes ==
        "collinear dependent-rows duplicate-rows extreme-values missing-code few-pairs ordinal");
}

TEST_CASE("shares are closed unless their log-ratios are fitted") {
  const Matrix shares = shares_table(100, 6, 6);
  CHECK(irregularities_of(shares).closed);
  CHECK(!cautions_with({.given = shares, .fitted = centred_logs(shares), .transform = "clr"})
             .irregularities.closed);
}

TEST_CASE("cautions do not depend on the units, however extreme") {
  Matrix table = normal_matrix(80, 6, 3);
  for (const double unit : {1e-200, 1e200}) {
    CHECK(checked(unit * table).codes == "");
  }
  table.col(5) = table.col(0) + table.col(1);
  for (const double unit : {1e-200, 1e200}) {
    CHECK(checked(unit * table).says("'x6' is the sum of 'x1' and 'x2'"));
  }
}

TEST_CASE("tiny and nearly empty tables are not called collinear or dependent") {
  for (int n = 2; n <= 8; ++n) {
    for (const int p : {1, 2, 3, 9, 60}) {
      for (const double gaps : {0.0, 0.5, 0.95}) {
        INFO(n, " x ", p, ", gaps ", gaps);
        const std::string codes = checked(with_gaps(normal_matrix(n, p, n + p), gaps, 4)).codes;
        CHECK((codes.empty() || (gaps > 0 && codes == "few-pairs")));
      }
    }
  }
}

TEST_CASE("the checks end when they are asked to stop") {
  const Matrix table = normal_matrix(50, 5, 5);
  const std::atomic<bool> stop = true;
  CHECK_THROWS_AS(checked_with({.given = table, .fitted = table, .stop = &stop}), Interrupted);
}

}  // namespace eagl::test
