#include "core/fit/log_ratio_limits.hpp"

#include "core/estimators/registry.hpp"
#include "core/inference/log_ratio_tests.hpp"

namespace eagl {

void note_log_ratio_limits(const Sample& sample, const Method& method, Notes& notes) {
  if (!sample.log_ratios) {
    return;
  }
  if (sample.p() < kFewestPartsToTest) {
    add_note(notes, Note::Level::warning, "few-parts", "with only ", sample.p(),
             " parts in the composition, quite different networks give the same log-ratios, and "
             "the estimate is only the sparsest of these networks; include more parts, or fit the "
             "absolute amounts if you have them");
  }
  const Estimator& estimator = estimator_of(method);
  if (has_trait(estimator, "ridge") || estimator.needs == Needs::complete_rows) {
    add_note(notes, Note::Level::warning, "unsuited-method", "method ", method.type,
             " is not sparse, and without sparsity log-ratios do not identify the variation that "
             "all parts share. The method assumes that there is none, which gives spurious edges "
             "of negative sign if most true edges are positive; use a sparse method such as ",
             Mention{"method", "eagl"});
  }
}

}  // namespace eagl
