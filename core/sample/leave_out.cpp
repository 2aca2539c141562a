#include "core/sample/leave_out.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "core/sample/correlations/left_out.hpp"
#include "core/sample/covariates.hpp"
#include "core/sample/em_moments.hpp"
#include "core/sample/leave_out_pearson.hpp"
#include "core/sample/subjects.hpp"
#include "core/sample/subjects_correlations.hpp"

namespace eagl {
namespace {

// The rows as the fit ranks them: less their covariates, and the means of their classes.
Matrix rows_to_rank(const Sample& sample) {
  Matrix rows =
      sample.covariates.size() > 0 ? without_covariates(sample, sample.all_rows()) : sample.rows;
  if (!sample.classes.empty()) {
    centre_within_subjects(rows, sample.classes);
  }
  return rows;
}

CorrelationChanges latent_changes(const Sample& sample, const Matrix& design,
                                  const GroupRuns& groups, const std::atomic<bool>* stop) {
  if (sample.correlation == Correlation::spearman) {
    return spearman_changes(rows_to_rank(sample), groups, stop);
  }
  if (sample.correlation == Correlation::kendall) {
    return kendall_changes(rows_to_rank(sample), groups, stop);
  }
  if (sample.classes.empty() && sample.covariates.size() == 0) {
    return polychoric_changes(sample.rows, sample.ordinal, groups, stop);
  }

  Matrix rows = rows_to_rank(sample);
  centre_within_subjects(rows, std::vector<int>(sample.n()));  // as one subject
  for (Index j = 0; j < rows.cols(); ++j) {
    if (sample.ordinal[j]) {
      rows.col(j) = sample.rows.col(j);
    }
  }
  return conditional_changes(rows, sample.ordinal, design, groups, stop);
}

// The latent variables have variance 1. The ranks of residuals keep the whole sample's slopes: if
// the errors are independent of the covariates, those have no effect to first order. What they do
// cost is k of the n - 1 degrees of freedom, which first-order changes miss, so these are enlarged.
LeftOut leave_out_of_latent(const Sample& sample, const GroupRuns& groups,
                            const std::atomic<bool>* stop) {
  const Matrix design = design_basis(sample, sample.all_rows());
  const auto degrees = static_cast<double>(sample.n() - 1);
  const double factor = std::sqrt(degrees / (degrees - design.cols()));
  const auto changes =
      std::make_shared<const CorrelationChanges>(latent_changes(sample, design, groups, stop));
  return {changes->whole, [changes, factor](int group, Matrix& correlations) {
            changes->without(group, factor, correlations);
          }};
}

// Gives correlations the variances of `products`.
LeftOut with_variances_of(LeftOut products, LeftOut correlations) {
  const auto rescale = [](const Vector& deviations, Matrix& matrix) {
    matrix.array() *= deviations.lazyProduct(deviations.transpose()).array();
  };
  rescale(products.whole.diagonal().cwiseSqrt(), correlations.whole);
  return {std::move(correlations.whole),
          [rescale, products = std::move(products.without),
           correlations = std::move(correlations.without)](int group, Matrix& covariance) {
            products(group, covariance);
            const Vector deviations = covariance.diagonal().cwiseSqrt();
            correlations(group, covariance);
            rescale(deviations, covariance);
          }};
}

}  // namespace

LeftOut leave_groups_out(const Sample& sample, std::span<const int> groups,
                         const std::atomic<bool>* stop) {
  if (uses_em(sample)) {
    return leave_groups_out_of_em(sample, groups, stop);
  }
  std::vector<int> order = sample.all_rows();
  std::ranges::stable_sort(order, {}, [&](int row) { return groups[row]; });
  const Sample sorted = subsample(sample, order);
  std::vector<int> sorted_groups(groups.begin(), groups.end());
  std::ranges::sort(sorted_groups);
  const GroupRuns runs(std::move(sorted_groups));

  if (sample.correlation == Correlation::pearson) {
    return leave_out_of_products(sorted, runs, stop);
  }
  LeftOut latent = sample.subjects.empty() ? leave_out_of_latent(sorted, runs, stop)
                                           : leave_subjects_out(sample, groups, stop);
  if (sample.log_ratios) {
    return with_variances_of(leave_out_of_products(sorted, runs, stop), std::move(latent));
  }
  return latent;
}

}  // namespace eagl
