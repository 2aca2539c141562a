#include "core/resampling/resampler.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>

#include "core/estimators/registry.hpp"
#include "core/resampling/stars.hpp"
#include "core/sample/em_failure.hpp"
#include "core/sample/resamples.hpp"
#include "core/selection/splits.hpp"

namespace eagl {

const std::vector<Resampler>& resamplers() {
  static const std::vector<Resampler> all = {
      {.name = "stars", .count = count_stars_pairs, .measure = measure_stars_pair},
#define EAGL_RESAMPLER(field, help, ...) \
  {.name = #field, .count = [](const FitOptions& of) { return of.data.field; }, __VA_ARGS__},
#include "core/options/resamplers.def"
#undef EAGL_RESAMPLER
  };
  return all;
}

void check_resampling(const FitOptions& options, Notes& notes) {
  for (const Resampler& resampler : resamplers()) {
    if (resampler.check != nullptr && resampler.count(options) > 0) {
      resampler.check(options, notes);
    }
  }
}

Tables run_resample(const Resampler& resampler, Strata strata, FitOptions options,
                    std::int64_t number, const std::atomic<bool>* stop) {
  SelectionOptions& selection = options.selection;
  selection.stop = stop;
  if (resampler.draw == nullptr) {
    return resampler.measure({resampler.name, number, strata, options});
  }

  const auto stream_for = [&](std::string_view purpose) {
    return RandomStream(options.data.seed, resampler.name, {strata.front().n(), number}, purpose);
  };
  RandomStream stream = stream_for("rows");
  std::vector<Sample> drawn;
  for (const Sample& stratum : strata) {
    const Sample& sample = drawn.emplace_back(resampler.draw(stratum, number, stream));
    if (!sample.groups.empty()) {
      // To fail the resamples with few groups would leave a biased rest.
      const std::set<int> groups(sample.groups.begin(), sample.groups.end());
      selection.folds = std::clamp(static_cast<int>(groups.size()), 2, selection.folds);
    }
  }
  for (Sample& sample : drawn) {
    split_for({&options.method, 1}, selection, stream_for("folds"), sample);
    if (reads_covariance(options.method)) {
      keep_whole_fold(sample, stop);
      require_em_estimate(sample);
    }
  }
  return resampler.measure({resampler.name, number, drawn, options});
}

std::vector<ResampleSummary> summarise_resamples(const TableSource& results,
                                                 const SparseSymmetric& precision) {
  const Strings failures = results.rows("failures") > 0
                               ? std::get<Strings>(results.column("failures", "model"))
                               : Strings();
  std::vector<ResampleSummary> summaries;
  for (const Resampler& resampler : resamplers()) {
    ResampleSummary summary = {resampler.name, results.rows(resampler.name + "/index"),
                               std::ranges::count(failures, resampler.name)};
    if (resampler.summarise != nullptr && summary.fitted + summary.failed > 0) {
      StoredResamples stored(results, resampler.name);
      resampler.summarise(stored, precision, summary);
      summaries.push_back(std::move(summary));
    }
  }
  return summaries;
}

SparseSymmetric refit(const Resample& resample, Tables& tables) {
  const auto& [name, number, strata, options] = resample;
  const Selection selection =
      std::move(estimate(strata, {&options.method, 1}, options.selection)[0].selections[0]);
  if (selection.status != Status::converged) {
    throw std::runtime_error("its estimate is " + std::string(to_string(selection.status)));
  }
  SparseSymmetric edges = {selection.precision.size, partial_correlations(on_graph(selection))};
  append(tables[name + "/index"], "rows", strata.front().n());
  append(tables[name + "/index"], "gamma", selection.gamma);
  append_matrix(tables, name, edges);
  return edges;
}

}  // namespace eagl
