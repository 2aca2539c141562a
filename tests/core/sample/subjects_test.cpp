#include "core/sample/subjects.hpp"

#include <doctest/doctest.h>

#include <set>

#include "core/sample/folds.hpp"
#include "core/sample/resamples.hpp"
#include "repeated_rows.hpp"

namespace eagl::test {
namespace {

Sample diary_sample(int n, Index p, int fewest, int seed) {
  Sample sample{.subjects = unequal_subjects(n, fewest, seed)};
  sample.groups = sample.subjects;
  sample.rows = plus_subject_levels(decaying_rows(n, p, 0.6, seed), sample.subjects, seed + 1);
  return sample;
}

Matrix as_skewed_items(const Matrix& rows) {
  return rows.unaryExpr(
      [](double x) { return std::isnan(x) ? x : 0.0 + (x > 0) + (x > 1) + (x > 2); });
}

}  // namespace

TEST_CASE("the covariance within subjects is that of the residuals on their indicators") {
  Sample sample = diary_sample(61, 3, 2, 1);
  sample.covariates = plus_subject_levels(normal_matrix(61, 1, 3), sample.subjects, 2);
  sample.rows.colwise() += sample.covariates.col(0);
  const int count = subject_count(sample.subjects);

  Sample plain{.rows = sample.rows, .covariates = Matrix::Zero(61, count + 1)};
  plain.covariates.col(count) = sample.covariates;
  for (int row = 0; row < 61; ++row) {
    plain.covariates(row, sample.subjects[row]) = 1;
  }
  CHECK(largest_difference(fitted_covariance(sample),
                           fitted_covariance(plain) * 61 / (61 - count)) < 1e-12);
  CHECK(sample.rows_per_pair() == 61 - count);
}

TEST_CASE("the degrees of freedom with gaps are the traces of the centring matrices' products") {
  const std::vector<int> subjects = unequal_subjects(20, 1, 4);
  const Matrix rows = with_observed_gaps(normal_matrix(20, 3, 4), 0.3, 4);
  std::vector<Matrix> centrings;
  for (Index j = 0; j < 3; ++j) {
    Matrix centring = Matrix::Identity(20, 20).colwise() + 0 * rows.col(j);
    centre_within_subjects(centring, subjects);
    centrings.emplace_back(centring.array().isNaN().select(0, centring));
  }
  const Matrix expected = Matrix::NullaryExpr(
      3, 3, [&](Index i, Index j) { return centrings[i].cwiseProduct(centrings[j]).sum(); });
  CHECK(largest_difference(degrees_within_subjects(rows, subjects), expected) < 1e-13);
}

TEST_CASE("a fold within subjects is scored on the covariance within its held-out subjects") {
  Sample sample = diary_sample(200, 3, 3, 5);
  SUBCASE("complete") {}
  SUBCASE("pairwise") {
    sample.rows = with_observed_gaps(sample.rows, 1.2, 5);
  }
  sample.folds = assign_folds(sample, 2, stream(5));
  Matrix held_out;
  cross_product(make_fold(sample, 1).held_out, 1, held_out);
  CHECK(largest_difference(held_out, fitted_covariance(sample, 2)) < 1e-12);
}

// An estimate has a standard error of about 0.02. Ranks of centred rows are off by 0.15 or more.
TEST_CASE("every kind of correlation finds the one within subjects") {
  Sample sample = diary_sample(4000, 3, 2, 6);
  sample.scale = Scale::correlation;
  sample.rows.col(1) = (normal_matrix(4000, 1, 8).array() > 1).select(NAN, sample.rows.col(1));
  SUBCASE("pairwise") {}
  SUBCASE("ranks of skewed values") {
    sample.rows = sample.rows.array().exp();
    SUBCASE("Spearman") {
      sample.correlation = Correlation::spearman;
    }
    SUBCASE("Kendall") {
      sample.correlation = Correlation::kendall;
    }
  }
  SUBCASE("two items and a continuous variable") {
    SUBCASE("alone") {}
    SUBCASE("with a covariate") {
      sample.covariates = normal_matrix(4000, 1, 9);
      sample.rows.colwise() -= 0.8 * sample.covariates.col(0);
    }
    sample.rows.leftCols(2) = as_skewed_items(sample.rows.leftCols(2));
    sample.correlation = Correlation::polychoric;
    sample.ordinal = {true, true, false};
  }
  CHECK(largest_difference(fitted_covariance(sample), decaying_correlations(3, 0.6)) < 0.06);
}

TEST_CASE("a subject that a bootstrap draws twice is two subjects in one group") {
  const Sample sample = diary_sample(100, 2, 3, 10);
  RandomStream draws = stream(10);
  const Sample drawn = bootstrap_sample(sample, draws);
  CHECK(subject_count(drawn.subjects) == subject_count(sample.subjects));
  CHECK(subject_count(drawn.groups) < subject_count(drawn.subjects));
  for (const std::vector<int>& rows : rows_by_group(drawn.subjects)) {
    const std::vector<int> groups = subjects_of(drawn.groups, rows);
    CHECK(std::set(groups.begin(), groups.end()).size() == 1);
    CHECK(std::ssize(rows) == std::ranges::count(sample.groups, groups.front()));
  }
}

TEST_CASE("left-out rank and polychoric correlations within subjects are those of fitting again") {
  Sample sample = diary_sample(150, 3, 4, 11);
  sample.rows = with_observed_gaps(sample.rows, 1.8, 11);
  SUBCASE("Spearman") {
    sample.correlation = Correlation::spearman;
  }
  SUBCASE("Kendall") {
    sample.correlation = Correlation::kendall;
  }
  SUBCASE("polychoric") {
    sample.rows = as_skewed_items(sample.rows);
    sample.correlation = Correlation::polychoric;
    sample.ordinal.assign(3, true);
  }
  CHECK(left_out_error(sample, sample.groups, 3) < 1e-9);
}

}  // namespace eagl::test
