#include "core/fit/review.hpp"

#include <cmath>

#include "core/linalg/dense.hpp"
#include "core/sample/cautions/cautions.hpp"
#include "core/sample/covariates.hpp"
#include "core/sample/em_failure.hpp"
#include "core/sample/semidefinite.hpp"
#include "core/sample/subjects.hpp"

namespace eagl {
namespace {

// A repair of less than this changes no digit that anybody reads.
Note::Level level_of_repair(double eigenvalue) {
  return eigenvalue < -1e-8 ? Note::Level::caution : Note::Level::remark;
}

// Each names a way to estimate S that needs a smaller repair, or none.
Message remedy_for_repair(const Sample& sample, const DataOptions& options) {
  const Message fewer = compose("more rows, or fewer variables with ", Mention{"columns"});
  if (sample.correlation == Correlation::polychoric) {
    return compose("use ", Mention{"correlation", "spearman"}, ", ", fewer);
  }
  if (sample.correlation != Correlation::pearson && options.transform == Transform::none) {
    return compose("use ", Mention{"transform", "nonparanormal"}, " with ",
                   Mention{"correlation", "pearson"}, ", which also fits ranks");
  }
  if (!sample.rows.hasNaN()) {
    return compose("use ", fewer);
  }
  return sample.correlation == Correlation::pearson && em_suits(sample.rows, sample.subjects)
             ? compose("use ", Mention{"missing", "em"})
             : compose("try ", Mention{"ignore"}, " on the columns with the most missing values");
}

// The rows less their covariates and the means of their classes or subjects. Empty without any.
Matrix residual_rows(const Sample& sample) {
  Matrix rows;
  if (sample.covariates.size() > 0) {
    rows = adjusted_rows(sample, sample.all_rows());
  }
  if (!sample.classes.empty()) {
    Sample complete{.rows = rows.size() > 0 ? rows : sample.rows, .classes = sample.classes};
    rows = make_fold(complete, 0).training;
  }
  if (!sample.subjects.empty()) {
    rows = rows.size() > 0 ? rows : sample.rows;
    centre_within_subjects(rows, sample.subjects);
  }
  return rows;
}

// Returns whether the folds are to be blocks, which only a fit leaves to the checks.
bool review_rows(CleanData& data, const DataOptions& options, bool in_fit,
                 const std::atomic<bool>* stop) {
  Sample& sample = data.sample;
  const Matrix residuals = residual_rows(sample);
  const std::string transform = sample.log_ratios ? "clr" : text_of_option(options, "transform");
  const std::string correlation = text_of_option(options, "correlation");
  const std::string fold_by = options.fold_by.value_or(in_fit ? "" : "random");
  const bool allows_lags = in_fit && !options.by && !sample.log_ratios;
  Cautions found =
      find_cautions({.given = data.untransformed.size() > 0 ? data.untransformed : sample.rows,
                     .fitted = residuals.size() > 0 ? residuals : sample.rows,
                     .names = data.names,
                     .row_numbers = data.row_numbers,
                     .transform = transform,
                     .correlation = correlation,
                     .fold_by = fold_by,
                     .groups = sample.groups,
                     .repeated_identifier = data.identifier.name,
                     .identifiers = data.identifier.levels,
                     .slopes = data.slopes,
                     .subjects = sample.subjects,
                     .regressed = sample.covariates.cols() + sample.class_count() - 1,
                     .in_fit = in_fit,
                     .drops_gaps = options.missing == Missing::drop,
                     .may_use_em = options.missing == Missing::em || data.incomplete_rows > 0,
                     .has_lags = options.lags > 0,
                     .allows_lags = allows_lags,
                     .stop = stop});
  data.notes.insert(data.notes.end(), found.notes.begin(), found.notes.end());
  if (found.irregularities.serial && !sample.subjects.empty() && allows_lags && options.lags == 0) {
    add_note(data.notes, Note::Level::remark, "series-within",
             "each subject's rows are a time series, so this network mixes contemporaneous and "
             "lagged associations; ",
             Mention{"lags", "1"}, " estimates them separately");
  }
  data.untransformed = Matrix();
  sample.irregularities = std::make_shared<Irregularities>(std::move(found.irregularities));
  return found.chose_blocks;
}

}  // namespace

void repair_covariance(CleanData& data, bool allowed) {
  Matrix& covariance = data.sample.covariance;
  if (!correlations_of(covariance).allFinite()) {
    refuse_input("",
                 "this is not a covariance matrix: some covariances are far too large for the "
                 "variances on its diagonal");
  }
  const double eigenvalue = negative_eigenvalue(covariance);
  if (eigenvalue == 0) {
    return;
  }

  // Rounding each entry to 4 decimals moves an eigenvalue by about 0.6e-4 √p.
  const bool rounded = eigenvalue > -1e-4 * std::sqrt(covariance.rows());
  if (!allowed && !rounded) {
    refuse_input("",
                 "the correlation matrix is not positive semidefinite: its smallest eigenvalue is ",
                 number_text(eigenvalue, 3), "; check the entries, or add ",
                 Mention{"nearest_psd", "true"}, " to fit the nearest valid matrix");
  }
  covariance = nearest_psd(covariance);
  add_note(data.notes, level_of_repair(eigenvalue), "repaired",
           "the correlation matrix has the negative eigenvalue ", number_text(eigenvalue, 3),
           rounded ? ", as rounding can cause" : "",
           ", so the nearest positive semidefinite matrix was fitted. That matrix is singular, "
           "which makes edges too strong at a small gamma; give the rows of data if you have them");
}

void note_repair(const Sample& sample, const DataOptions& options, Notes& notes) {
  if (!sample.whole || sample.whole->negative_eigenvalue == 0) {
    return;
  }
  const double eigenvalue = sample.whole->negative_eigenvalue;
  add_note(
      notes, level_of_repair(eigenvalue), "repaired",
      "the correlations were estimated pair by pair, and their matrix has the negative eigenvalue ",
      number_text(eigenvalue, 3),
      ", so the nearest positive semidefinite matrix was fitted. That matrix is singular, which "
      "makes edges too strong at a small gamma; ",
      remedy_for_repair(sample, options));
}

void review_fit(CleanData& data, DataOptions& options, const std::atomic<bool>* stop) {
  if (data.sample.rows.size() == 0) {
    const Notes found = find_cautions(data.sample.covariance, data.sample.n(), data.names);
    data.notes.insert(data.notes.end(), found.begin(), found.end());
  } else if (review_rows(data, options, true, stop)) {
    options.fold_by = "blocks";
    data.sample.consecutive = true;
  }
}

void review_study(CleanData& data, const DataOptions& options) {
  review_rows(data, options, false, nullptr);
}

}  // namespace eagl
