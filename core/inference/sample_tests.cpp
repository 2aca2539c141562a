#include "core/inference/sample_tests.hpp"

#include <algorithm>

#include "core/sample/covariates.hpp"
#include "core/sample/semidefinite.hpp"

namespace eagl {

double fdr_level(const Method& method) {
  return method.fdr.value_or(0.05);
}

std::optional<Message> why_untestable(const Sample& sample, const Notes& notes) {
  if (sample.rows.hasNaN()) {
    return compose("with ", Mention{"missing", "pairwise"}, " each pair has rows of its own");
  }
  if (sample.correlation != Correlation::pearson) {
    return compose("the tests are for Pearson correlations, and not for ", Mention{"correlation"});
  }
  if (sample.log_ratios) {
    return compose("with ", Mention{"transform", "clr"}, " each variable is fixed by the others");
  }
  if (sample.consecutive || !sample.groups.empty()) {
    return compose(Mention{"fold_by"}, " says that the rows are not independent");
  }

  // Counts and ordinal items only depart from the Gaussian in ways that the tests allow for.
  for (const Note& note : notes) {
    if (note.level == Note::Level::caution && note.code != "counts" && note.code != "ordinal") {
      return compose("the data do not meet the tests' assumptions; see the caution [", note.code,
                     "]");
    }
  }
  return std::nullopt;
}

void require_testable(const Method& method, const Sample& sample, const Notes& notes) {
  if (const auto reason = method.type == "fdr" ? why_untestable(sample, notes) : std::nullopt) {
    refuse_input("method", "method fdr needs edge tests, but ", *reason,
                 ". Any other method fits these data, and gives the cautions");
  }
}

EdgeTests test_sample(const Sample& sample, const std::atomic<bool>* stop) {
  const Fold whole = make_fold(sample, 0, stop);
  Matrix correlations;
  compute_covariance(whole, correlations);
  correlations = correlations_of(correlations);
  return test_edges(
      correlations, sample.n(), covariate_rank(sample) + sample.class_count() - 1, stop,
      whole.training.size() > 0 ? measure_shape(whole.training, correlations) : SampleShape());
}

}  // namespace eagl
