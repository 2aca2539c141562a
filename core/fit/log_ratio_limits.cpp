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
             " parts, quite different networks give the same log-ratios, and this is only the "
             "sparsest of them; fit more of the parts, or their amounts if you have those");
  }
  const Estimator& estimator = estimator_of(method);
  if (has_trait(estimator, "ridge") || estimator.needs == Needs::complete_rows) {
    add_note(notes, Note::Level::warning, "unsuited-method", "method ", method.type,
             " is not sparse, so it cannot tell from log-ratios what all parts have in common. It "
             "takes that to be nothing, which gives false negative edges if most true ones are "
             "positive; use a sparse method such as ",
             Mention{"method", "eagl"});
  }
}

}  // namespace eagl
