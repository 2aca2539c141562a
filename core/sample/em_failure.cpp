#include "core/sample/em_failure.hpp"

#include <algorithm>

#include "core/notes/message.hpp"
#include "core/sample/covariates.hpp"
#include "core/sample/em.hpp"
#include "core/sample/em_moments.hpp"
#include "core/sample/subjects.hpp"

namespace eagl {
namespace {

// With gaps at random in 5% to 40% of the cells, EM converged in simulations once the rows that a
// pair shares were about 3 times the variables. This leaves a margin for folds and resamples.
constexpr double kSharedRowsPerVariable = 5;

// Beyond this, a step takes seconds.
constexpr Index kMostAdvisedForEm = 500;

// A variable takes part in a singularity if its precision is at least this share of the largest.
constexpr double kSingularShare = 0.01;

// The rows that are spent on means and slopes.
Index rows_spent(const Sample& sample) {
  return std::max(subject_count(sample.subjects), 1) + covariate_rank(sample);
}

Message pairs_instead() {
  return compose(Mention{"missing", "pairwise"}, ", which needs fewer rows");
}

// Why EM failed for a sample whose variables all vary, and what to do.
Message cause_of_failure(const Sample& sample, const EmEstimate& estimate,
                         std::span<const std::string> names) {
  const Eigen::ArrayXXi present = (!sample.rows.array().isNaN()).cast<int>();
  Index worst = 0;
  const double largest = estimate.precisions.maxCoeff(&worst);
  std::vector<int> involved;
  std::vector<std::string> involved_names;
  for (int j = 0; j < sample.p(); ++j) {
    if (estimate.precisions[j] >= kSingularShare * largest) {
      involved.push_back(j);
      involved_names.push_back(names[j]);
    }
  }
  const Index size = std::ssize(involved);
  const Index together = (present(Eigen::indexing::all, involved).rowwise().sum() == size).count();
  const bool singular = estimate.end == EmEstimate::End::singular;

  // More rows than a plane can be laid through, and yet one fits.
  if (singular && together > 2 * size + covariate_rank(sample)) {
    involved_names.erase(std::ranges::find(involved_names, names[worst]));
    return compose(quote(names[worst]), " is a linear function of ",
                   size > 1 ? list_names(involved_names) : "the other columns", "; try ",
                   Mention{"ignore", names[worst]});
  }

  Index rarest = 0;
  const Eigen::ArrayXi values = present.colwise().sum();
  const int fewest = values.minCoeff(&rarest);
  if (2 * fewest < values.cast<double>().mean() &&
      fewest < kSharedRowsPerVariable * static_cast<double>(sample.p())) {
    return compose(quote(names[rarest]), " has only ", fewest,
                   " observed values, too few to estimate its covariances with ",
                   counted(sample.p() - 1, "other variable"), "; try ",
                   Mention{"ignore", names[rarest]}, ", or ", pairs_instead());
  }
  if (singular && 2 * size <= sample.p()) {
    return compose(list_names(involved_names), " are observed together in only ",
                   counted(together, "row"), "; try ", pairs_instead(), ", or ",
                   Mention{"ignore", names[worst]});
  }
  return compose(sample.n(), " rows are too few for ", sample.p(), " variables with ",
                 number_text(100 * (1 - present.cast<double>().mean()), 2),
                 "% of the values missing; try ", pairs_instead(), ", or fewer variables with ",
                 Mention{"columns"});
}

}  // namespace

bool em_suits(const Matrix& rows, std::span<const int> subjects) {
  const Index p = rows.cols();
  const Eigen::ArrayXd values = (!rows.array().isNaN()).cast<double>().colwise().sum();
  const double shared = values.minCoeff() * values.mean() / static_cast<double>(rows.rows());
  return p <= kMostAdvisedForEm &&
         shared - subject_count(subjects) >= kSharedRowsPerVariable * static_cast<double>(p);
}

void require_rows_for_em(const Sample& sample) {
  if (!uses_em(sample)) {
    return;
  }
  if (const Index spent = rows_spent(sample); sample.n() - spent < sample.dimension()) {
    refuse_input("missing", Mention{"missing", "em"}, " needs more rows than variables",
                 spent > 1 ? compose(", after subtracting ", spent,
                                     " for the estimated means and regression coefficients")
                           : Message(),
                 ", and there are ", sample.n(), " rows and ", sample.p(), " variables; try ",
                 pairs_instead(), ", or fewer variables with ", Mention{"columns"});
  }
}

void require_em_estimate(const Sample& sample, std::span<const std::string> names) {
  const EmEstimate* estimate = sample.whole ? sample.whole->em.get() : nullptr;
  if (estimate == nullptr || estimate->end == EmEstimate::End::converged) {
    return;
  }
  const Message failure = estimate->end == EmEstimate::End::singular
                              ? compose("EM approaches a singular covariance matrix")
                              : compose("EM did not converge in ", estimate->steps, " steps");
  if (std::ssize(names) != estimate->precisions.size()) {
    refuse_input("missing", failure, ", since the resample has too few different rows for ",
                 sample.p(), " variables with missing values; try ", pairs_instead());
  }
  refuse_input("missing", failure, ": ", cause_of_failure(sample, *estimate, names));
}

}  // namespace eagl
