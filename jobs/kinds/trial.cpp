#include "jobs/kinds/trial.hpp"

#include <algorithm>

#include "core/sample/folds.hpp"

namespace eagl::jobs {

void SampleTrial::prepare(std::span<const Method> methods, const SelectionOptions& selection) {
  const auto folded = [&](const Method& method) {
    return needs_folds(method, selection.selectors);
  };
  if (std::ranges::any_of(methods, folded)) {
    sample.folds = assign_folds(sample, selection.folds, fold_stream_);
  }
  keep_whole_fold(sample, selection.stop);
}

std::vector<MethodResult> SampleTrial::run(std::span<const Method> methods,
                                           const SelectionOptions& selection) {
  prepare(methods, selection);
  return estimate(sample, methods, selection);
}

}  // namespace eagl::jobs
