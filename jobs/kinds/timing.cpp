// The part of StudyJob that times a batch for a forecast.
#include <ctime>

#include "jobs/kinds/study_job.hpp"

namespace eagl::jobs {

std::unique_ptr<Replication> StudyJob::narrowed(Strata strata, const std::vector<int>& places,
                                                std::int64_t count) const {
  const std::vector<int> kept = evenly_spread(count, strata.front().p());
  auto narrow =
      std::make_unique<SampleReplication>(with_variables(strata.front(), kept), fold_stream(0, 1));
  for (const Sample& stratum : strata.subspan(1)) {
    narrow->strata.push_back(with_variables(stratum, kept));
  }
  for (const int variable : kept) {
    narrow->variables.push_back(places.empty() ? variable : places[variable]);
  }
  return narrow;
}

StudyJob::MakeReplication StudyJob::prepare_timing(const Batch& batch,
                                                   std::int64_t variables) const {
  if (variables == fitted(plan_.settings.at(batch.setting))) {
    return [&] { return make_replication(batch.setting, batch.replication); };
  }
  const std::shared_ptr<Replication> whole = make_replication(batch.setting, batch.replication);
  return [=, this] {
    return narrowed(dynamic_cast<SampleReplication&>(*whole).strata, whole->variables, variables);
  };
}

std::optional<double> StudyJob::time_batch(const Batch& batch, std::int64_t variables,
                                           const std::atomic<bool>& stop) const {
  try {
    const MakeReplication make = prepare_timing(batch, variables);
    const std::clock_t start = std::clock();
    compute(*make(), batch, batch.methods,
            method_named(batch.methods.front()).plan.selection.selectors, stop);
    return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  } catch (const std::exception&) {
    return std::nullopt;  // the run itself will say why
  }
}

}  // namespace eagl::jobs
