#include "core/sample/moments.hpp"

#include <cmath>

#include "core/linalg/dense.hpp"
#include "core/sample/correlations/conditional.hpp"
#include "core/sample/correlations/correlations.hpp"
#include "core/sample/covariates.hpp"
#include "core/sample/log_ratios.hpp"
#include "core/sample/semidefinite.hpp"
#include "core/sample/subjects.hpp"
#include "core/sample/subjects_correlations.hpp"

namespace eagl {
namespace {

// Takes `covariance` for the fold's, with NaN for each unknown pair.
void adopt(const Sample& sample, Matrix covariance, const Vector& variances, Fold& fold,
           const std::atomic<bool>* stop) {
  covariance.diagonal() = variances;
  for (int j = 0; j < covariance.cols(); ++j) {
    for (int i = 0; i < j; ++i) {
      if (std::isnan(covariance(i, j))) {
        fold.unknown.emplace_back(i, j);
      }
    }
  }
  fold.negative_eigenvalue =
      sample.log_ratios
          ? make_log_ratios_semidefinite(covariance, fold.deviations.cwiseInverse(), stop)
          : make_semidefinite(covariance, stop);
  fold.given = std::move(covariance);
  fold.training = Matrix();
}

// An item has no residual, so classes and covariates are held fixed on the latent scale.
Matrix adjusted_polychoric(const Sample& sample, std::span<const int> training, const Fold& fold,
                           const std::atomic<bool>* stop) {
  Matrix rows = sample.rows(training, Eigen::indexing::all);
  if (sample.classes.empty() && sample.covariates.size() == 0) {
    return polychoric_correlations(rows, sample.ordinal, stop);
  }
  for (Index j = 0; j < rows.cols(); ++j) {
    if (!sample.ordinal[j]) {
      rows.col(j) = fold.training.col(j);
    }
  }
  return conditional_polychoric(rows, sample.ordinal, design_basis(sample, training), stop);
}

}  // namespace

Matrix shared_rows(const Matrix& rows, std::span<const int> subjects) {
  const Matrix present = (!rows.array().isNaN()).cast<double>();
  Matrix counts;
  if (subjects.empty()) {
    cross_product(present, 1, counts);
    return counts;
  }
  counts = degrees_within_subjects(rows, subjects);
  const Vector values = present.colwise().sum();
  const Vector factors = values.cwiseQuotient(counts.diagonal().cwiseMax(1)).cwiseSqrt();
  counts.array() *= (factors * factors.transpose()).array();
  return (counts.array() < 1).select(0, counts);
}

Matrix mean_products(const Matrix& centred, const Matrix& counts) {
  Matrix products;
  cross_product(centred.array().isNaN().select(0, centred), 1, products);
  return products.array() / counts.array().max(1);
}

void use_pairwise_moments(const Sample& sample, std::span<const int> training,
                          const Vector& stand_ins, Fold& fold, const std::atomic<bool>* stop) {
  const Matrix counts = shared_rows(fold.training, subjects_of(sample.subjects, training));
  const Matrix products = mean_products(fold.training, counts);
  adopt(sample, (counts.array() < kFewestSharedRows).select(NAN, products),
        products.diagonal() + stand_ins, fold, stop);
}

void use_correlations(const Sample& sample, const Matrix& rows, std::span<const int> training,
                      const Vector& stand_ins, Fold& fold, const std::atomic<bool>* stop) {
  Matrix correlations;
  if (!sample.subjects.empty()) {
    correlations = correlations_within_subjects(sample, rows, training, stop);
  } else if (sample.correlation == Correlation::polychoric) {
    correlations = adjusted_polychoric(sample, training, fold, stop);
  } else {
    // Centring on a mean that one wild value sets could round the other values together.
    const Matrix ranked =
        sample.classes.empty() ? Matrix(rows(training, Eigen::indexing::all)) : fold.training;
    correlations = sample.correlation == Correlation::spearman ? spearman_correlations(ranked, stop)
                                                               : kendall_correlations(ranked, stop);
  }

  const auto gaps = fold.training.array().isNaN();
  if (gaps.any()) {
    correlations =
        (shared_rows(fold.training).array() < kFewestSharedRows).select(NAN, correlations);
  }
  const Vector squares = gaps.select(0, fold.training).colwise().squaredNorm();
  const Vector counts = (!gaps).cast<double>().colwise().sum().max(1);
  const Vector variances = squares.cwiseQuotient(counts) + stand_ins;
  const Vector deviations = variances.cwiseSqrt();
  const Matrix scales = deviations * deviations.transpose();
  adopt(sample, correlations.cwiseProduct(scales), variances, fold, stop);
  if (fold.number == 0) {
    return;
  }

  // A few rows give a poor rank or polychoric correlation, and one gives none.
  const Matrix whole =
      correlations_of(sample.whole ? sample.whole->given : make_fold(sample, 0).given);
  score_by_pseudo_value(sample, training, whole.cwiseProduct(scales), fold);
}

void score_by_pseudo_value(const Sample& sample, std::span<const int> training, const Matrix& whole,
                           Fold& fold) {
  const Index own = std::ssize(training) - subject_count(subjects_of(sample.subjects, training));
  const double share =
      static_cast<double>(own) / static_cast<double>(sample.n() - subject_count(sample.subjects));
  fold.test = (whole - share * fold.given) / (1 - share);
  fold.held_out = Matrix();
}

void close_held_out_gaps(std::span<const int> subjects, Fold& fold) {
  const Matrix counts = shared_rows(fold.held_out, subjects);
  Matrix moments = mean_products(fold.held_out, counts);
  if ((counts.array() == 0).any()) {
    Matrix training;
    compute_covariance(fold, training);
    moments = (counts.array() == 0).select(training, moments);
  }
  moments = nearest_psd(moments);

  // The root is taken of correlations, so that small variances keep their digits.
  fold.held_out = positive_root(eigensystem(correlations_of(moments))) *
                  moments.diagonal().cwiseSqrt().asDiagonal();
}

}  // namespace eagl
