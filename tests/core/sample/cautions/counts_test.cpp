#include "checked.hpp"

namespace eagl::test {

namespace {

// Log-normal amounts, read at a depth that varies from row to row.
Matrix counts_table(Index n, Index p, double log_mean, int seed) {
  Matrix logs = normal_matrix(n, p, seed).array() + log_mean;
  logs.colwise() += 0.6 * normal_matrix(n, 1, seed + 1).col(0);
  logs.rowwise() += normal_matrix(1, p, seed + 2).row(0);
  return logs.array().exp().floor();
}

}  // namespace

TEST_CASE("raw counts raise one caution, dense or sparse, and none after logarithms") {
  for (const Size size : std::vector<Size>{{200, 10}, {100, 60}, {30, 1000}}) {
    const int n = size.n;
    const int p = size.p;
    for (const double log_mean : {1.0, 3.0, 6.0}) {
      INFO(n, " x ", p, ", mean ", log_mean);
      const Matrix counts = counts_table(n, p, log_mean, p);
      CHECK(checked(counts).codes == "counts");
      CHECK(checked(counts).says("--transform clr"));
      const Matrix logs = counts.array().log1p();
      CHECK(checked_with({.given = counts, .fitted = logs, .transform = "log"}).codes == "");
      CHECK(checked_with(
                {.given = counts, .fitted = centred_logs(counts.array() + 1), .transform = "clr"})
                .codes == "");
    }
  }
}

TEST_CASE("whole numbers without a skew are not counts") {
  CHECK(checked(rounded(50 + 10 * factor_table(300, 8, 1, 0.7, 1).array(), 0)).codes == "");
}

}  // namespace eagl::test
