#include "jobs/kinds/replication.hpp"

#include "core/estimators/registry.hpp"
#include "core/selection/splits.hpp"

namespace eagl::jobs {

void SampleReplication::prepare(std::span<const Method> methods,
                                const SelectionOptions& selection) {
  split_for(methods, selection, fold_stream_, sample);
  if (reads_covariance(methods.front())) {
    keep_whole_fold(sample, selection.stop);
  }
}

std::vector<MethodResult> SampleReplication::run(std::span<const Method> methods,
                                                 const SelectionOptions& selection) {
  prepare(methods, selection);
  return estimate(sample, methods, selection);
}

}  // namespace eagl::jobs
