#include "core/fit/resampling.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>

#include "core/inference/case_dropping.hpp"
#include "core/sample/resamples.hpp"
#include "core/selection/splits.hpp"

namespace eagl {

std::string_view to_string(Resampling kind) {
  return kind == Resampling::bootstrap ? "bootstrap" : "stability";
}

ResampleFit fit_resample(const PreparedFit& fit, Resampling kind, std::int64_t number,
                         const std::atomic<bool>* stop) {
  const Sample& all = fit.data.sample;
  const auto stream_for = [&](std::string_view purpose) {
    return RandomStream(fit.options.data.seed, to_string(kind), {all.n(), number}, purpose);
  };
  RandomStream stream = stream_for("rows");
  Sample sample =
      kind == Resampling::bootstrap
          ? bootstrap_sample(all, stream)
          : subsample(all, rows_at_random(all, 1 - dropped_share(drop_level(number)), stream));

  const std::span<const Method> method(&fit.options.method, 1);
  SelectionOptions options = fit.options.selection;
  options.stop = stop;
  if (!sample.groups.empty()) {
    // To fail the resamples with few groups would leave a biased rest.
    const std::set<int> groups(sample.groups.begin(), sample.groups.end());
    options.folds = std::clamp(static_cast<int>(groups.size()), 2, options.folds);
  }
  split_for(method, options, stream_for("folds"), sample);
  keep_whole_fold(sample, stop);

  const Selection selection = std::move(estimate(sample, method, options)[0].selections[0]);
  if (selection.status != Status::converged) {
    throw std::runtime_error("its estimate is " + std::string(to_string(selection.status)));
  }
  return {sample.n(), selection.gamma, partial_correlations(selection.precision)};
}

}  // namespace eagl
