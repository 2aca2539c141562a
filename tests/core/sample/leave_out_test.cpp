// Every expected value here is a fit of the remaining rows from scratch.
#include "core/sample/leave_out.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "../on_each_target.hpp"
#include "core/linalg/parallel.hpp"
#include "core/sample/log_ratios.hpp"
#include "core/sample/semidefinite.hpp"
#include "correlations/tables.hpp"
#include "eagl/notes.hpp"

namespace eagl::test {
namespace {

// Of unequal sizes, and scattered over the rows. Runs of `together` rows are in one group.
std::vector<int> uneven_groups(Index n, int count, int together = 1) {
  std::vector<int> groups(n);
  for (int row = 0; row < n; ++row) {
    groups[row] = row / together % (count + count / 2) % count;
  }
  return groups;
}

// The fit's S in the units of the data, without the rows of a group, or with all for -1.
Matrix refitted_without(const Sample& sample, const std::vector<int>& groups, int group) {
  std::vector<int> rows = sample.all_rows();
  std::erase_if(rows, [&](int row) { return groups[row] == group; });
  const Fold fold = make_fold(subsample(sample, rows), 0);
  REQUIRE(fold.negative_eigenvalue == 0);
  Matrix covariance;
  compute_covariance(fold, covariance);
  return covariance;
}

Matrix left_without(const LeftOut& left_out, int group) {
  Matrix covariance;
  left_out.without(group, covariance);
  return covariance;
}

// Each variable may have a unit of its own, but must keep it.
void check_exactly_as_refitted(const Sample& sample, const std::vector<int>& groups) {
  const LeftOut left_out = leave_groups_out(sample, groups, nullptr);
  const Matrix whole = refitted_without(sample, groups, -1);
  const Vector own = left_out.whole.diagonal().cwiseSqrt().cwiseInverse();
  const Vector theirs = whole.diagonal().cwiseSqrt().cwiseInverse();
  for (int group = -1; group <= std::ranges::max(groups); ++group) {
    CAPTURE(group);
    const Matrix covariance = group < 0 ? left_out.whole : left_without(left_out, group);
    CHECK(covariance == covariance.transpose());
    CHECK(largest_difference(own.asDiagonal() * covariance * own.asDiagonal(),
                             theirs.asDiagonal() * refitted_without(sample, groups, group) *
                                 theirs.asDiagonal()) < 1e-9);
  }
}

// For each pair, the errors of the changes must be under `tolerance` of the changes, in root mean
// squares over the groups. That also bounds the relative error of the jackknife's standard error.
// What a first-order change misses shrinks as 1 / √n.
void check_nearly_as_refitted(const Sample& sample, const std::vector<int>& groups,
                              double tolerance) {
  const LeftOut left_out = leave_groups_out(sample, groups, nullptr);
  const Matrix whole = eagl::correlations_of(refitted_without(sample, groups, -1));
  CHECK(largest_difference(eagl::correlations_of(left_out.whole), whole) < 1e-7);

  Eigen::ArrayXXd errors = Eigen::ArrayXXd::Zero(sample.p(), sample.p());
  Eigen::ArrayXXd changes = Matrix::Identity(sample.p(), sample.p());
  for (int group = 0; group <= std::ranges::max(groups); ++group) {
    const Matrix covariance = left_without(left_out, group);
    CHECK(covariance == covariance.transpose());
    const Matrix expected = eagl::correlations_of(refitted_without(sample, groups, group));
    errors += (eagl::correlations_of(covariance) - expected).array().square();
    changes += (expected - whole).array().square();
  }
  CHECK((errors / changes).sqrt().maxCoeff<Eigen::PropagateNaN>() < tolerance);
}

Sample driven_by_covariates(Index n, Index p, Index covariates, int seed) {
  Sample sample{.covariates = normal_matrix(n, covariates, seed + 1)};
  sample.rows = factor_rows(n, p, 0.75, seed) +
                product(sample.covariates, normal_matrix(covariates, p, seed + 2)) * 0.5;
  return sample;
}

std::vector<int> cycling_classes(Index n) {
  std::vector<int> classes(n);
  for (int row = 0; row < n; ++row) {
    classes[row] = row % 7 % 3;
  }
  return classes;
}

Sample latent_sample(Matrix rows, Correlation correlation) {
  Sample sample{.rows = std::move(rows), .correlation = correlation};
  for (const auto& column : sample.rows.colwise()) {
    sample.ordinal.push_back(is_ordinal({column.data(), static_cast<std::size_t>(column.size())}));
  }
  return sample;
}

const std::vector<double> kSkewedCuts = {-0.1, 0.5, 1.0, 1.6};

TEST_CASE("leaving a group out of complete rows is exact") {
  const std::vector<int> groups = uneven_groups(90, 10);
  Sample sample = driven_by_covariates(90, 5, 3, 1);
  sample.rows.col(1).array() += 1e4;
  sample.rows.col(2) *= 1e-100;
  SUBCASE("with means alone") {
    sample.covariates = Matrix();
  }
  SUBCASE("with covariates") {}
  SUBCASE("with classes") {
    sample.classes = cycling_classes(90);
  }
  SUBCASE("when a factor's level leaves with a group") {
    for (int row = 0; row < 90; ++row) {
      sample.covariates(row, 1) = groups[row] == 2 && row < 60;
    }
  }
  check_exactly_as_refitted(sample, groups);
}

TEST_CASE("leaving a group out of rows with gaps is exact, or nearly so with a few covariates") {
  const std::vector<int> groups = uneven_groups(300, 20);
  for (const int covariates : {0, 3, 14}) {
    CAPTURE(covariates);
    Sample sample = driven_by_covariates(300, 5, covariates, 2);
    sample.rows = with_gaps(sample.rows, 3);
    if (covariates > 0) {
      sample.classes = cycling_classes(300);
      for (int row = 0; row < 300; ++row) {
        sample.covariates(row, 1) = groups[row] == 2;
      }
    }
    if (covariates == 3) {
      check_nearly_as_refitted(sample, groups, 0.01);
    } else {
      check_exactly_as_refitted(sample, groups);
    }
  }
}

TEST_CASE("whole subjects are left out exactly") {
  const std::vector<int> groups = uneven_groups(240, 10, 6);
  for (const int covariates : {0, 2, 14}) {
    CAPTURE(covariates);
    Sample sample = driven_by_covariates(240, 5, covariates, 4);
    for (int row = 0; row < 240; ++row) {
      sample.subjects.push_back(row / 6 * 2 + (row % 12 < 2));
      sample.rows.row(row).array() += sample.subjects.back() % 5;
    }
    check_exactly_as_refitted(sample, groups);
    sample.rows = with_gaps(sample.rows, 5);
    if (covariates == 2) {
      check_nearly_as_refitted(sample, groups, 0.01);
    } else {
      check_exactly_as_refitted(sample, groups);
    }
  }
}

TEST_CASE("log-ratios keep one unit when groups are left out") {
  const std::vector<int> groups = uneven_groups(100, 10);
  Sample sample{.rows = normal_matrix(100, 5, 6), .log_ratios = true};
  sample.rows.col(0) *= 5;
  centre_each_row(sample.rows);
  const Matrix expected = refitted_without(sample, groups, 3);
  const Matrix covariance = left_without(leave_groups_out(sample, groups, nullptr), 3);
  CHECK(largest_difference(covariance / covariance.trace(), expected / expected.trace()) < 1e-12);

  sample.correlation = Correlation::spearman;
  const Matrix ranked = left_without(leave_groups_out(sample, groups, nullptr), 3);
  CHECK(largest_difference(ranked.diagonal() / ranked.trace(),
                           expected.diagonal() / expected.trace()) < 1e-12);
}

TEST_CASE("rank and polychoric correlations change to first order as if refitted") {
  const std::vector<int> groups = uneven_groups(1200, 24);
  // Three items, a variable with many ties, and two without any.
  Matrix rows = with_items(factor_rows(1200, 6, 0.75, 7), 3, kSkewedCuts);
  rows.col(0) = rows.col(0).cwiseMin(2);
  rows.col(3) = (rows.col(3).array() * 5).round().max(-3);
  for (const Correlation correlation :
       {Correlation::spearman, Correlation::kendall, Correlation::polychoric}) {
    CAPTURE(static_cast<int>(correlation));
    check_nearly_as_refitted(latent_sample(rows, correlation), groups, 0.06);
    check_nearly_as_refitted(latent_sample(with_gaps(rows, 8), correlation), groups, 0.06);
  }
}

TEST_CASE("Spearman's changes are right across tiles of pairs, for each instruction set") {
  Matrix rows = with_items(factor_rows(400, 19, 0.6, 19), 5, kSkewedCuts);
  rows.block(0, 6, 40, 5).setConstant(kGap);
  const Sample sample = latent_sample(rows, Correlation::spearman);
  on_each_target([&] { check_nearly_as_refitted(sample, uneven_groups(400, 20), 0.06); });
}

TEST_CASE("polychoric correlations given covariates change to first order as if refitted") {
  Sample driven = driven_by_covariates(600, 5, 2, 9);
  Sample sample = latent_sample(with_gaps(with_items(driven.rows, 3, kSkewedCuts), 10),
                                Correlation::polychoric);
  sample.covariates = driven.covariates;
  sample.classes = cycling_classes(600);
  check_nearly_as_refitted(sample, uneven_groups(600, 20), 0.08);
}

TEST_CASE("the ranks of residuals change nearly as if the slopes were refitted") {
  for (const Correlation correlation : {Correlation::spearman, Correlation::kendall}) {
    Sample sample = driven_by_covariates(1500, 4, 1, 11);
    sample.rows = with_gaps(sample.rows, 12);
    sample.classes = cycling_classes(1500);
    sample.correlation = correlation;
    check_nearly_as_refitted(sample, uneven_groups(1500, 12), 0.2);
  }
}

TEST_CASE("a rare level may leave with a group") {
  const std::vector<int> groups = uneven_groups(400, 20);
  Matrix rows = with_items(factor_rows(400, 3, 0.6, 13), 2, {-0.5, 0.5});
  Index top = 0;
  rows.col(2).maxCoeff(&top);
  rows(top, 0) = 4;
  check_nearly_as_refitted(latent_sample(rows, Correlation::polychoric), groups, 0.15);
}

TEST_CASE("what the other groups cannot tell is NaN, and nothing else is") {
  const std::vector<int> groups = uneven_groups(120, 10);
  // Variable 0 varies only in group 1. Variables 1 and 2 share two rows outside group 4, and 1 and
  // 3 share two in all.
  Matrix rows = factor_rows(120, 5, 0.5, 14);
  for (int row = 0; row < 120; ++row) {
    rows(row, 0) = groups[row] == 1 ? row % 3 + row % 2 : 1;
    rows(row, 1) = row < 70 || groups[row] == 4 ? rows(row, 1) : kGap;
    rows(row, 2) = row >= 68 || groups[row] == 4 ? rows(row, 2) : kGap;
    rows(row, 3) = row >= 68 && groups[row] != 4 ? rows(row, 3) : kGap;
  }
  for (const Correlation correlation : {Correlation::pearson, Correlation::spearman,
                                        Correlation::kendall, Correlation::polychoric}) {
    CAPTURE(static_cast<int>(correlation));
    const LeftOut left_out = leave_groups_out(latent_sample(rows, correlation), groups, nullptr);
    CHECK(std::isnan(left_out.whole(1, 3)));
    CHECK(left_out.whole.array().isNaN().count() == 2);
    for (int group = 0; group < 10; ++group) {
      CAPTURE(group);
      const Matrix covariance = left_without(left_out, group);
      CHECK(std::isnan(covariance(1, 3)));
      CHECK(std::isnan(covariance(0, 4)) == (group == 1));
      CHECK(std::isnan(covariance(1, 2)) == (group == 4));
      CHECK(covariance.col(4).tail(4).allFinite());
    }
  }

  const Sample complete{.rows = rows(Eigen::indexing::all, {0, 4})};
  const LeftOut left_out = leave_groups_out(complete, groups, nullptr);
  CHECK(std::isnan(left_without(left_out, 1)(0, 1)));
  CHECK(left_without(left_out, 2).allFinite());
}

TEST_CASE("a correlation on its bound has no changes") {
  // Two cuts of one variable make a table with an empty cell. The last variable is unrelated.
  Matrix rows = normal_matrix(200, 5, 15);
  rows.col(0) = (rows.col(2).array() > 0).cast<double>();
  rows.col(1) = (rows.col(2).array() > 0.7).cast<double>();
  rows.col(3) = rows.col(2).array().exp();
  const auto without_first = [&](const Sample& sample) {
    const LeftOut left_out = leave_groups_out(sample, uneven_groups(200, 10), nullptr);
    CHECK(left_out.whole.allFinite());
    Matrix covariance = left_without(left_out, 0);
    CHECK(covariance.col(4).allFinite());
    return covariance;
  };

  Sample items = latent_sample(rows, Correlation::polychoric);
  CHECK(std::isnan(without_first(items)(0, 1)));
  CHECK(std::isnan(without_first(items)(0, 2)));
  items.covariates = normal_matrix(200, 1, 16);
  CHECK(std::isnan(without_first(items)(0, 1)));
  CHECK(std::isnan(without_first(latent_sample(rows, Correlation::spearman))(2, 3)));
  CHECK(std::isnan(without_first(latent_sample(rows, Correlation::kendall))(2, 3)));
}

TEST_CASE("leaving groups out gives the same bits on any threads, and can be stopped") {
  const std::vector<int> groups = uneven_groups(150, 10);
  const Matrix rows = with_gaps(with_items(factor_rows(150, 8, 0.6, 17), 4, {-0.5, 0.5}), 18);
  const std::atomic<bool> stop = true;
  for (const Correlation correlation : {Correlation::pearson, Correlation::spearman,
                                        Correlation::kendall, Correlation::polychoric}) {
    const Sample sample = latent_sample(rows, correlation);
    std::vector<Matrix> results(10);
    const LeftOut shared = leave_groups_out(sample, groups, nullptr);
    for_each_index(10, true, [&](int group) { shared.without(group, results[group]); });
    run_on_threads(1, [&] {
      const LeftOut serial = leave_groups_out(sample, groups, nullptr);
      for (int group = 0; group < 10; ++group) {
        CHECK(left_without(serial, group) == results[group]);
      }
    });
    CHECK_THROWS_AS(leave_groups_out(sample, groups, &stop), Interrupted);
  }
}

}  // namespace
}  // namespace eagl::test
