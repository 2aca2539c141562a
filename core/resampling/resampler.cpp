#include "core/resampling/resampler.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>

#include "core/estimators/registry.hpp"
#include "core/resampling/stars.hpp"
#include "core/sample/em_failure.hpp"
#include "core/sample/resamples.hpp"
#include "core/sample/strata.hpp"
#include "core/selection/networks.hpp"
#include "core/selection/splits.hpp"

namespace eagl {
namespace {

// A group that several strata share is drawn for all of them or for none.
std::vector<Sample> draw_strata(const Resampler& resampler, Strata strata, std::int64_t number,
                                RandomStream& stream) {
  std::vector<Sample> drawn;
  if (strata.front().shared_groups.empty()) {
    for (const Sample& stratum : strata) {
      drawn.push_back(resampler.draw(stratum, number, stream));
    }
    return drawn;
  }
  const Sample index = resampler.draw(index_of_strata(strata), number, stream);
  std::vector<std::vector<int>> rows(strata.size());
  for (const auto& row : index.rows.rowwise()) {
    rows[static_cast<std::size_t>(row(0))].push_back(static_cast<int>(row(1)));
  }
  for (std::size_t k = 0; k < strata.size(); ++k) {
    if (rows[k].size() < 2) {
      throw std::runtime_error("the resample has fewer than two rows in one of the groups");
    }
    Sample& sample = drawn.emplace_back(subsample(strata[k], rows[k]));
    sample.groups = sample.shared_groups;  // so copies share a fold
  }
  return drawn;
}

}  // namespace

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
  std::vector<Sample> drawn = draw_strata(resampler, strata, number, stream);
  for (const Sample& sample : drawn) {
    if (!sample.groups.empty()) {
      // To fail the resamples with few groups would leave a biased rest.
      const std::set<int> groups(sample.groups.begin(), sample.groups.end());
      selection.folds = std::clamp(static_cast<int>(groups.size()), 2, selection.folds);
    }
  }
  split_for({&options.method, 1}, selection, stream_for("folds"), drawn);
  for (Sample& sample : drawn) {
    if (reads_covariance(options.method) && sample.lagged.size() == 0) {
      keep_whole_fold(sample, stop);
      require_em_estimate(sample);
    }
  }
  return resampler.measure({resampler.name, number, drawn, options});
}

std::vector<ResampleSummary> summarise_resamples(const TableSource& results,
                                                 const SparseSymmetric& precision,
                                                 const std::vector<int>& groups) {
  const Strings failures = results.rows("failures") > 0
                               ? std::get<Strings>(results.column("failures", "model"))
                               : Strings();
  std::vector<ResampleSummary> summaries;
  for (const Resampler& resampler : resamplers()) {
    ResampleSummary summary = {resampler.name, results.rows(resampler.name + "/index"),
                               std::ranges::count(failures, resampler.name)};
    if (resampler.summarise != nullptr && summary.fitted + summary.failed > 0) {
      StoredResamples stored(results, resampler.name);
      resampler.summarise(stored, precision, groups, summary);
      summaries.push_back(std::move(summary));
    }
  }
  return summaries;
}

std::vector<SparseSymmetric> refit(const Resample& resample, Tables& tables) {
  const auto& [name, number, strata, options] = resample;
  const Selection selection =
      std::move(estimate(strata, {&options.method, 1}, options.selection)[0].selections[0]);
  if (selection.status != Status::converged) {
    throw std::runtime_error("its estimate is " + std::string(to_string(selection.status)));
  }
  std::vector<SparseSymmetric> edges;
  for (const Selection& own : networks_of(selection)) {
    append_network(tables[name + "/index"], edges.size(), strata.size());
    append(tables[name + "/index"], "rows", strata[edges.size()].n());
    append(tables[name + "/index"], "gamma", own.gamma);
    append_matrix(tables, name,
                  edges.emplace_back(
                      SparseSymmetric{own.precision.size, partial_correlations(on_graph(own))}));
  }
  return edges;
}

}  // namespace eagl
