#include "jobs/kinds/replication.hpp"

#include "core/estimators/registry.hpp"
#include "core/selection/splits.hpp"

namespace eagl::jobs {

void SampleReplication::prepare(std::span<const Method> methods,
                                const SelectionOptions& selection) {
  split_for(methods, selection, fold_stream_, strata);
  for (Sample& stratum : strata) {
    if (reads_covariance(methods.front()) && stratum.lagged.size() == 0) {
      keep_whole_fold(stratum, selection.stop);
    }
  }
}

std::vector<MethodResult> SampleReplication::run(std::span<const Method> methods,
                                                 const SelectionOptions& selection) {
  prepare(methods, selection);
  return estimate(strata, methods, selection);
}

}  // namespace eagl::jobs
