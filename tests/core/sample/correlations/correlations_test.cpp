#include "core/sample/correlations/correlations.hpp"

#include <doctest/doctest.h>
#include <hwy/targets.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <array>

#include "eagl/notes.hpp"
#include "tables.hpp"

namespace eagl::test {
namespace {

constexpr std::array kCorrelationEstimators = {spearman_correlations, kendall_correlations,
                                               polychoric_of};

Matrix mixed_rows(Index n, Index p) {
  return with_gaps(with_items(factor_rows(n, p, 0.7, 1), p / 2, {-1, 0, 0.8}), 2);
}

TEST_CASE("a variable is ordinal if it has at most 7 values, all whole") {
  const auto ordinal = [](const std::vector<double>& values) { return is_ordinal(values); };
  CHECK(ordinal({1, 2, 3, 4, 5, 6, 7, 7, 1, kGap}));
  CHECK(ordinal({-99, 0.0, -0.0, 1e9, 2, 3, 4, 5}));
  CHECK_FALSE(ordinal({1, 2, 3, 4, 5, 6, 7, 8}));
  CHECK_FALSE(ordinal({1, 2, 2.5}));
  CHECK_FALSE(ordinal({1, std::numeric_limits<double>::infinity()}));

  for (int place = 0; place < 37; ++place) {
    std::vector<double> values(37, 1);
    values[place] = 0.5;
    CHECK_FALSE(ordinal(values));
  }
}

TEST_CASE("correlations are symmetric, and the same on any threads and instruction set") {
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism, 4);
  for (const auto estimate : kCorrelationEstimators) {
    for (const Matrix& rows : {mixed_rows(70, 101), mixed_rows(1101, 6)}) {
      const auto run = [&] { return estimate(rows, nullptr); };
      const Matrix alone = tbb::task_arena(1).execute(run);
      CHECK(alone == alone.transpose());
      CHECK((alone.diagonal().array() == 1).all());
      CHECK(alone == tbb::task_arena(4).execute(run));

      for (const auto target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        CHECK(agree(run(), alone, 1e-9));
        hwy::SetSupportedTargetsForTest(0);
      }
    }
  }
}

TEST_CASE("a pair has no correlation unless both vary on the rows that they share") {
  Matrix rows(6, 6);
  rows << 1, kGap, 2, 5, kGap, kGap,  //
      2, kGap, 2, 5, kGap, kGap,      //
      3, 1, 2, 5, kGap, kGap,         //
      kGap, 2, 1, 5, kGap, 1,         //
      kGap, 3, 3, 5, kGap, 2,         //
      kGap, 1, 3, 5, kGap, 3;
  Eigen::Array<bool, 6, 6> known = Matrix::Identity(6, 6).cast<bool>();
  known(1, 2) = known(2, 1) = known(1, 5) = known(5, 1) = known(2, 5) = known(5, 2) = true;

  CHECK((spearman_correlations(rows, nullptr).array().isFinite() == known).all());
  CHECK((kendall_correlations(rows, nullptr).array().isFinite() == known).all());
  for (int kinds = 0; kinds < 64; ++kinds) {
    std::vector<bool> ordinal(6);
    for (int j = 0; j < 6; ++j) {
      ordinal[j] = ((kinds >> j) & 1) != 0;
    }
    CHECK((polychoric_correlations(rows, ordinal, nullptr).array().isFinite() == known).all());
  }
}

TEST_CASE("under two rows give no correlation") {
  for (const Index n : {0, 1}) {
    const Matrix rows = Matrix::Constant(n, 4, 3);
    for (const Matrix& result :
         {spearman_correlations(rows, nullptr), kendall_correlations(rows, nullptr),
          polychoric_correlations(rows, {true, true, false, false}, nullptr)}) {
      CHECK(result.array().isNaN().count() == 12);
    }
  }
}

TEST_CASE("the stop flag interrupts correlations") {
  const std::atomic<bool> stop = true;
  for (const auto estimate : kCorrelationEstimators) {
    CHECK_THROWS_AS(estimate(mixed_rows(20, 4), &stop), Interrupted);
  }
}

}  // namespace
}  // namespace eagl::test
