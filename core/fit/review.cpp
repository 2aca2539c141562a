#include "core/fit/review.hpp"

#include <cmath>

#include "core/linalg/dense.hpp"
#include "core/sample/cautions/cautions.hpp"
#include "core/sample/covariates.hpp"
#include "core/sample/semidefinite.hpp"

namespace eagl {
namespace {

// A repair of less than this changes no digit that anybody reads.
Note::Level level_of_repair(double eigenvalue) {
  return eigenvalue < -1e-8 ? Note::Level::caution : Note::Level::remark;
}

// The rows less their covariates and the means of their classes. Empty if there are neither.
Matrix residual_rows(const Sample& sample) {
  Matrix rows;
  if (sample.covariates.size() > 0) {
    rows = adjusted_rows(sample, sample.all_rows());
  }
  if (!sample.classes.empty()) {
    Sample complete{.rows = rows.size() > 0 ? rows : sample.rows, .classes = sample.classes};
    rows = make_fold(complete, 0).training;
  }
  return rows;
}

}  // namespace

void repair_covariance(CleanData& data, bool allowed) {
  Matrix& covariance = data.sample.covariance;
  if (!correlations_of(covariance).allFinite()) {
    refuse_input("", "this is not a covariance matrix: its entries dwarf its diagonal");
  }
  const double eigenvalue = negative_eigenvalue(covariance);
  if (eigenvalue == 0) {
    return;
  }

  // Rounding each entry to 4 decimals moves an eigenvalue by about 0.6e-4 √p.
  const bool rounded = eigenvalue > -1e-4 * std::sqrt(covariance.rows());
  if (!allowed && !rounded) {
    refuse_input("", "no data can have these correlations: their matrix has the eigenvalue ",
                 number_text(eigenvalue, 3),
                 ", and none may be negative; check the entries, or add ",
                 Mention{"nearest_psd", "true"}, " to fit the nearest valid matrix");
  }
  covariance = nearest_psd(covariance);
  add_note(data.notes, level_of_repair(eigenvalue), "repaired",
           "the correlations have the eigenvalue ", number_text(eigenvalue, 3),
           rounded ? ", as rounding can cause" : "",
           ", so the nearest positive semidefinite matrix was fitted. That is singular, and makes "
           "edges too strong at a small gamma; give the rows of data if you have them");
}

void note_repair(const Sample& sample, Notes& notes) {
  if (!sample.whole || sample.whole->negative_eigenvalue == 0) {
    return;
  }
  const bool pairwise = sample.rows.hasNaN();
  const double eigenvalue = sample.whole->negative_eigenvalue;
  add_note(notes, level_of_repair(eigenvalue), "repaired",
           "the correlations were estimated pair by pair, and together have the eigenvalue ",
           number_text(eigenvalue, 3),
           ", so the nearest positive semidefinite matrix was fitted. That is singular, and makes "
           "edges too strong at a small gamma; ",
           pairwise ? compose("try ", Mention{"ignore"}, " on the columns with the most gaps")
                    : compose("use more rows, or fewer variables with ", Mention{"columns"}));
}

void note_cautions(CleanData& data, const DataOptions& options, const std::atomic<bool>* stop) {
  const Sample& sample = data.sample;
  Notes found;
  if (sample.rows.size() == 0) {
    found = find_cautions(sample.covariance, sample.n(), data.names);
  } else {
    const Matrix residuals = residual_rows(sample);
    const std::string transform = text_of_option(options, "transform");
    const std::string correlation = text_of_option(options, "correlation");
    found =
        find_cautions({.given = data.untransformed.size() > 0 ? data.untransformed : sample.rows,
                       .fitted = residuals.size() > 0 ? residuals : sample.rows,
                       .names = data.names,
                       .row_numbers = data.row_numbers,
                       .transform = transform,
                       .correlation = correlation,
                       .fold_by = options.fold_by,
                       .groups = sample.groups,
                       .repeated_identifier = data.identifier,
                       .identifiers = data.identifiers,
                       .stop = stop});
  }
  data.notes.insert(data.notes.end(), found.begin(), found.end());
  data.untransformed = Matrix();
}

}  // namespace eagl
