#include "core/sample/em.hpp"

#include <doctest/doctest.h>

#include "../on_each_target.hpp"
#include "../r_oracle.hpp"
#include "core/sample/em_failure.hpp"
#include "core/sample/em_kernels.hpp"
#include "core/sample/folds.hpp"
#include "core/sample/log_ratios.hpp"
#include "core/sample/subjects.hpp"
#include "repeated_rows.hpp"

namespace eagl::test {
namespace {

Sample em_sample(Matrix rows) {
  return {.rows = std::move(rows), .missing = Missing::em};
}

// -2 times the restricted log-likelihood, from the covariance matrix of all the observed cells. The
// means are those of the subjects.
double restricted_deviance(const Sample& sample, const Matrix& covariance) {
  double deviance = 0;
  for (const std::vector<int>& rows : rows_by_group(sample.subjects)) {
    // Each value less the subject's first value of that variable.
    struct Contrast {
      int row, first;
      Index column;
    };
    std::vector<Contrast> contrasts;
    for (Index j = 0; j < sample.p(); ++j) {
      std::vector<int> seen = rows;
      std::erase_if(seen, [&](int row) { return std::isnan(sample.rows(row, j)); });
      for (std::size_t k = 1; k < seen.size(); ++k) {
        contrasts.push_back({seen[k], seen[0], j});
      }
    }
    const Index size = std::ssize(contrasts);
    Vector values(size);
    Matrix joint(size, size);
    for (Index a = 0; a < size; ++a) {
      const Contrast& x = contrasts[a];
      values[a] = sample.rows(x.row, x.column) - sample.rows(x.first, x.column);
      for (Index b = 0; b < size; ++b) {
        const Contrast& y = contrasts[b];
        joint(a, b) = covariance(x.column, y.column) * ((x.row == y.row) - (x.row == y.first) -
                                                        (x.first == y.row) + (x.first == y.first));
      }
    }
    if (size > 0) {
      const Eigensystem system = eigensystem(joint);
      const Vector along = product(system.vectors.transpose(), values);
      deviance +=
          (system.values.array().log() + along.array().square() / system.values.array()).sum();
    }
  }
  return deviance;
}

std::string em_refusal(Sample sample, const std::vector<std::string>& names) {
  try {
    require_rows_for_em(sample);
    keep_whole_fold(sample, nullptr);
    require_em_estimate(sample, names);
  } catch (const InvalidInput& error) {
    return error.what();
  }
  return "";
}

}  // namespace

TEST_CASE("sweeps and halving invert a matrix, and refuse an indefinite one") {
  on_each_target([] {
    for (const Index p : {1, 2, 5, 13, 101}) {
      const Matrix matrix = 3 * decaying_correlations(p, 0.6);
      Matrix inverse = matrix;
      CHECK(invert_symmetric(inverse) ==
            doctest::Approx(p * std::log(3) + (p - 1) * std::log(1 - 0.36)));
      CHECK(largest_difference(product(matrix, inverse), Matrix::Identity(p, p)) < 1e-13);

      const std::vector<int> columns = {static_cast<int>(p - 1), 0};
      Vector dots(2);
      dot_with_columns(inverse.data(), matrix.data(), static_cast<int>(p), columns, dots.data());
      CHECK(largest_difference(dots, Eigen::Vector2d(p == 1, 1)) < 1e-13);

      inverse(p - 1, p - 1) = -1;
      CHECK(std::isnan(invert_symmetric(inverse)));
    }
  });
}

TEST_CASE("EM gives lavaan's saturated model, with and without a covariate" *
          doctest::skip(lacks_r_package("lavaan"))) {
  const Matrix rows =
      with_observed_gaps(decaying_rows(150, 6, 0.7, 1), 0.6, 1) * 1.5 + Matrix::Constant(150, 6, 4);
  const Vector theirs = evaluate_in_r(R"({
      d <- as.data.frame(x)
      fit <- function(model, ...) lavaan::lavInspect(
        lavaan::sem(model, d, missing = "ml", se = "none", test = "none", ...), "est")
      pairs <- function(v) paste(combn(v, 2, paste, collapse = " ~~ "), collapse = "\n")
      v <- names(d)
      all <- fit(pairs(v))
      given <- fit(paste(pairs(v[-1]), "\n", paste(v[-1], "~ V1", collapse = "\n")))
      c(all$theta[v, v], given$psi[v[-1], v[-1]])
    })",
                                      rows, 36 + 25);
  CHECK(largest_difference(fitted_covariance(em_sample(rows)), theirs.head(36).reshaped(6, 6)) <
        1e-4);

  Sample adjusted = em_sample(rows.rightCols(5));
  adjusted.covariates = rows.leftCols(1);
  CHECK(largest_difference(fitted_covariance(adjusted), theirs.tail(25).reshaped(5, 5)) < 1e-4);
}

// Anderson (1957): the first variable's moments come from all rows, and the regression from the
// complete ones.
TEST_CASE("EM has the closed form where one variable has gaps, in any units") {
  Matrix rows = with_observed_gaps(decaying_rows(200, 2, 0.8, 2), -0.8, 2);
  std::vector<int> complete = em_sample(rows).all_rows();
  std::erase_if(complete, [&](int row) { return std::isnan(rows(row, 1)); });
  const Matrix part = fitted_covariance({.rows = rows(complete, Eigen::indexing::all)});
  const double variance = fitted_covariance({.rows = rows.col(0)})(0, 0);
  const double slope = part(0, 1) / part(0, 0);
  Matrix expected(2, 2);
  expected << variance, slope * variance, slope * variance,
      part(1, 1) + slope * slope * (variance - part(0, 0));
  CHECK(largest_difference(fitted_covariance(em_sample(rows)), expected) < 1e-6);

  rows.col(0) *= 1e200;
  rows.col(1).array() += 1e6;
  Sample scaled = em_sample(rows);
  scaled.scale = Scale::correlation;
  CHECK(largest_difference(fitted_covariance(scaled), eagl::correlations_of(expected)) < 1e-6);
}

TEST_CASE("EM within subjects maximises the restricted likelihood") {
  Sample sample = em_sample(with_observed_gaps(decaying_rows(60, 3, 0.6, 3), 0.4, 3));
  sample.subjects = unequal_subjects(60, 2, 3);
  sample.rows = plus_subject_levels(sample.rows, sample.subjects, 4);
  sample.rows.col(2)(rows_by_group(sample.subjects)[3]).setConstant(NAN);
  const Matrix found = fitted_covariance(sample);
  for (Index j = 0; j < 3; ++j) {
    for (Index i = 0; i <= j; ++i) {
      Matrix nudge = Matrix::Zero(3, 3);
      nudge(i, j) = nudge(j, i) = 1e-4;
      const double slope = (restricted_deviance(sample, found + nudge) -
                            restricted_deviance(sample, found - nudge)) /
                           2e-4;
      CHECK(std::abs(slope) < 1e-3);
    }
  }
}

TEST_CASE("EM on log-ratios is EM on the ratios to a part that is never missing") {
  const Matrix logs = with_observed_gaps(decaying_rows(200, 5, 0.5, 6), 0.8, 6);
  Matrix ratios = Matrix::Zero(5, 5);
  ratios.bottomRightCorner(4, 4) =
      fitted_covariance(em_sample(logs.rightCols(4).colwise() - logs.col(0)));
  const Matrix centring = Matrix::Identity(5, 5) - Matrix::Constant(5, 5, 0.2);

  Sample sample = em_sample(logs);
  centre_each_row(sample.rows);
  sample.log_ratios = true;
  CHECK(largest_difference(fitted_covariance(sample),
                           product(centring, product(ratios, centring))) < 1e-6);
}

TEST_CASE("a fold's EM is that of its training rows, and its score does not flatter it") {
  // With independent variables, a score that is filled from the fold's own S would follow it.
  Sample sample = em_sample(with_observed_gaps(normal_matrix(600, 24, 7), 0.8, 7));
  sample.folds = assign_folds(sample, 2, stream(7));
  keep_whole_fold(sample, nullptr);
  const Fold fold = make_fold(sample, 1);
  std::vector<int> training = sample.all_rows();
  std::erase_if(training, [&](int row) { return sample.folds[row] == 1; });
  CHECK(largest_difference(fold.given, fitted_covariance(subsample(sample, training))) < 1e-3);

  const Matrix own = fold.given.triangularView<Eigen::StrictlyUpper>();
  CHECK(std::abs(own.cwiseProduct(fold.test).sum() / own.squaredNorm()) < 0.2);
  CHECK(fold.test.diagonal().mean() == doctest::Approx(1).epsilon(0.05));

  sample.whole.reset();
  CHECK(make_fold(sample, 1).test == fold.test);
}

TEST_CASE("EM leaves unknown a pair that never meets, and passes over a constant") {
  Matrix rows = decaying_rows(100, 4, 0.5, 8);
  rows.col(1).head(50).setConstant(NAN);
  rows.col(3).tail(50).setConstant(NAN);
  rows.col(0).setConstant(2);
  const Sample sample = em_sample(rows);
  const Fold fold = make_fold(sample, 0);
  CHECK(fold.em->end == EmEstimate::End::converged);
  CHECK(fold.unknown == std::vector<std::pair<int, int>>{{1, 3}});
  CHECK(fold.given.col(0).isZero());

  const LeftOut left_out = leave_groups_out(sample, unequal_subjects(100, 3, 8), nullptr);
  Matrix without;
  left_out.without(0, without);
  CHECK(std::isnan(left_out.whole(1, 3)));
  CHECK(std::isnan(without(1, 3)));
  CHECK(std::isfinite(without(1, 2)));
}

TEST_CASE("EM that fails names the cause") {
  std::vector<std::string> names;
  for (char letter = 'a'; letter < 'a' + 12; ++letter) {
    names.emplace_back(1, letter);
  }
  const auto says = [&](const Matrix& rows, const char* text) {
    const std::string refusal = em_refusal(em_sample(rows), names);
    CHECK_MESSAGE(refusal.find(text) != std::string::npos, refusal);
  };
  const Matrix rows = decaying_rows(200, 12, 0.5, 9);
  CHECK(em_refusal(em_sample(with_observed_gaps(rows, 1, 9)), names).empty());
  says(with_observed_gaps(rows.topRows(12), 1, 9), "needs more rows than variables");
  says(with_observed_gaps(rows.topRows(20), 1, 9), "20 rows are too few for 12 variables");

  Matrix changed = rows;
  changed.col(4) = rows.col(1) + rows.col(2);
  says(with_observed_gaps(changed, 1, 9), "'e' is a linear function of 'b' and 'c'");

  changed = rows;
  changed.col(7).tail(192).setConstant(NAN);
  says(changed, "'h' has only 8 observed values");
}

TEST_CASE("EM's left-out matrices are those of fitting again") {
  Sample sample = em_sample(with_observed_gaps(decaying_rows(1000, 5, 0.7, 10), 0.3, 10));
  std::vector<int> groups = unequal_subjects(1000, 4, 10);
  double allowed = 0.05;
  SUBCASE("independent rows") {}
  SUBCASE("covariates") {
    sample.covariates = normal_matrix(1000, 2, 11);
    sample.rows.colwise() += sample.covariates.col(0);
  }
  SUBCASE("a factor's level that only one group has") {
    allowed = 0.1;  // the slope vanishes with the group, which is followed only to first order
    sample.covariates =
        Matrix::NullaryExpr(1000, 1, [&](Index i) { return groups[i] == 0 ? 1.0 : 0.0; });
  }
  SUBCASE("subjects") {
    sample.subjects = groups;
    sample.rows = plus_subject_levels(sample.rows, groups, 12);
  }
  SUBCASE("log-ratios") {
    centre_each_row(sample.rows);
    sample.log_ratios = true;
  }
  CHECK(left_out_error(sample, groups, 4) < allowed);
}

}  // namespace eagl::test
