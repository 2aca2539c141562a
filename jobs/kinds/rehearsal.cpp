// The part of StudyJob that times a batch for a forecast.
#include <ctime>

#include "jobs/kinds/study_job.hpp"
#include "jobs/outcomes.hpp"

namespace eagl::jobs {
namespace {

struct UnscoredTrial final : SampleTrial {
  using SampleTrial::SampleTrial;
  void score(const Selection& /*selection*/, Tables& /*tables*/) const override {}
};

}  // namespace

std::unique_ptr<Trial> StudyJob::narrowed(const Sample& sample, const std::vector<int>& places,
                                          std::int64_t count) const {
  std::vector<int> kept(count);
  for (std::int64_t k = 0; k < count; ++k) {
    kept[k] = static_cast<int>(k * sample.p() / count);
  }
  auto trial = std::make_unique<UnscoredTrial>(
      sample.rows.size() > 0 ? subsample(sample, sample.all_rows(), kept)
                             : Sample{.covariance = sample.covariance(kept, kept),
                                      .covariance_n = sample.covariance_n,
                                      .scale = sample.scale},
      fold_stream(study_.kind, 0, 1));
  for (const int variable : kept) {
    trial->variables.push_back(places.empty() ? variable : places[variable]);
  }
  return trial;
}

StudyJob::TrialMaker StudyJob::prepare_rehearsal(const Batch& batch, std::int64_t variables) const {
  if (variables == fitted(plan_.settings.at(batch.setting))) {
    return [&] { return make_trial(batch.setting, batch.replication); };
  }
  const std::shared_ptr<Trial> whole = make_trial(batch.setting, batch.replication);
  return [=, this] {
    return narrowed(dynamic_cast<SampleTrial&>(*whole).sample, whole->variables, variables);
  };
}

std::optional<double> StudyJob::rehearse(const Batch& batch, std::int64_t variables,
                                         const std::atomic<bool>& stop) const {
  try {
    const TrialMaker make = prepare_rehearsal(batch, variables);
    const std::clock_t start = std::clock();
    compute(*make(), batch, batch.methods, study_.options.selection.selectors, stop);
    return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  } catch (const std::exception&) {
    return std::nullopt;  // the run itself will say why
  }
}

}  // namespace eagl::jobs
