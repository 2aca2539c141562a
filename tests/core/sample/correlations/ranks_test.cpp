#include <doctest/doctest.h>

#include <numbers>

#include "../../r_oracle.hpp"
#include "core/sample/correlations/kernels.hpp"
#include "tables.hpp"

namespace eagl::test {
namespace {

// Items, variables with many ties and with none, a constant, and two with the same gaps.
Matrix rows_to_rank(Index n) {
  Matrix rows = with_items(factor_rows(n, 10, 0.7, n), 3, {-1, -0.3, 0.4, 1.2});
  rows.middleCols(3, 2) = (10 * rows.middleCols(3, 2)).array().round();
  rows.col(5).setConstant(2);
  rows = with_gaps(rows, 1);
  rows.col(4) = (10 * normal_matrix(n, 1, 2)).array().round();
  rows.col(7) = rows.col(6) + normal_matrix(n, 1, 3);
  rows.col(8) = rows.col(9) + normal_matrix(n, 1, 4);
  return rows;
}

TEST_CASE("Spearman's and Kendall's correlations are R's, with ties and gaps") {
  const Matrix rows = rows_to_rank(450);
  const std::vector<Index> sizes = {3, 9, 64, 65, 130, 450};
  const Vector expected = evaluate_in_r(
      R"(suppressWarnings(sapply(c(3, 9, 64, 65, 130, 450), function(n) {
           r <- function(method) `diag<-`(cor(x[1:n, ], method = method, use = "pairwise"), 1)
           c(2 * sin(pi / 6 * r("spearman")), sin(pi / 2 * r("kendall")))
         })))",
      rows, 200 * std::ssize(sizes));

  for (Index k = 0; k < std::ssize(sizes); ++k) {
    CAPTURE(sizes[k]);
    const Matrix some = rows.topRows(sizes[k]);
    const Matrix both = expected.segment(200 * k, 200).reshaped(10, 20);
    CHECK(agree(spearman_correlations(some, nullptr), both.leftCols(10), 1e-13));
    CHECK(agree(kendall_correlations(some, nullptr), both.rightCols(10), 1e-13));
  }
}

TEST_CASE("concordance is counted for any number of levels") {
  for (const int levels : {16, 4096, 4097, 1 << 20, (1 << 20) + 1}) {
    const std::vector<int> x = {0, 1, 1, 2, 3};
    const std::vector<int> y = {0, levels - 1, 1, levels - 2, 1};
    CHECK(concordance(x, y, levels) == 5 - 3);
  }
}

TEST_CASE("rank correlations of 100,000 rows have their closed forms") {
  // Moving the last k of n ranks to the front makes k (n - k) discordant pairs.
  const Index n = 100'000;
  const Index k = 30'000;
  Matrix rows(n, 3);
  for (Index i = 0; i < n; ++i) {
    rows.row(i) << i, (i + k) % n, -std::sqrt(i);
  }
  const double share = static_cast<double>(k * (n - k)) / (n * (n - 1));
  const double rho = 1 - 6 * share * n / (n + 1);
  const double tau = 1 - 4 * share;

  const Matrix spearman = spearman_correlations(rows, nullptr);
  const Matrix kendall = kendall_correlations(rows, nullptr);
  CHECK(std::abs(spearman(0, 1) - 2 * std::sin(std::numbers::pi * rho / 6)) < 1e-14);
  CHECK(std::abs(kendall(0, 1) - std::sin(std::numbers::pi * tau / 2)) < 1e-14);
  CHECK(spearman(0, 2) == -1);
  CHECK(kendall(0, 2) == -1);
}

}  // namespace
}  // namespace eagl::test
