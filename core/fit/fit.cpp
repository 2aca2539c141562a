#include "core/fit/fit.hpp"

#include <algorithm>
#include <cmath>

#include "core/bayes/observed_rows.hpp"
#include "core/estimators/registry.hpp"
#include "core/fit/estimate_notes.hpp"
#include "core/fit/log_ratio_limits.hpp"
#include "core/fit/network_tests.hpp"
#include "core/fit/review.hpp"
#include "core/inference/sample_tests.hpp"
#include "core/notes/wording.hpp"
#include "core/resampling/resampler.hpp"
#include "core/sample/em_failure.hpp"
#include "core/selection/fast_scan.hpp"
#include "core/selection/memory_need.hpp"
#include "core/selection/splits.hpp"
#include "core/solver/memory.hpp"

namespace eagl {
namespace {

// The local FDR learns its null law from the pairs, and needs a few hundred of them.
constexpr Index kFewestToSparsify = 20;

// Unless the estimate is that of the correlations, its entries are near 1 / spread².
void check_spreads(const CleanData& data) {
  const Sample& sample = data.sample;
  for (Index j = 0; j < sample.p() && sample.scale != Scale::correlation; ++j) {
    const double spread = sample.rows.size() == 0
                              ? std::sqrt(sample.covariance(j, j))
                              : sample.rows.col(j).maxCoeff<Eigen::PropagateNumbers>() -
                                    sample.rows.col(j).minCoeff<Eigen::PropagateNumbers>();
    if (spread < 1e-140 || spread > 1e140) {
      refuse_input("", quote(data.names[j]), " has a spread of ", number_text(spread, 2),
                   ", so its precision is past the range of double precision; try ",
                   Mention{"scale", "correlation"});
    }
  }
}

void refuse_unsolvable(const Sample& sample, const Method& method) {
  // With edges forbidden, even a singular S can have an unpenalised estimate.
  const bool constrained = (method.weights && method.weights->forbids_any()) ||
                           (sample.whole && !sample.whole->unknown.empty());
  if (method.gamma == 0.0 && !constrained && (sample.log_ratios || lacks_rank(sample))) {
    refuse_input("gamma", Mention{"gamma", "0"},
                 " asks for the inverse of the covariance matrix, but that of these ", sample.n(),
                 " rows and ", sample.p(), " variables is singular; try a positive ",
                 Mention{"gamma"});
  }
}

}  // namespace

PreparedFit prepare_fit(CleanData data, FitOptions options, const std::atomic<bool>* stop) {
  Sample& sample = data.sample;
  Method& method = options.method;
  check_spreads(data);
  method =
      at_size(for_variables(method, std::ssize(data.offered), data.kept), sample.n(), sample.p());
  validate(method, sample.p());
  options.selection.scan = settle_scan(method, options.selection, sample);
  review_fit(data, options.data, stop);
  split_for({&method, 1}, options.selection,
            {static_cast<std::uint64_t>(options.data.seed), "data", {sample.n()}, "folds"}, sample);

  if (sample.rows.size() == 0) {
    repair_covariance(data, options.data.nearest_psd);
  } else if (!reads_covariance(method)) {
    const bayes::ObservedRows checked(sample, data.names);
  } else {
    keep_whole_fold(sample, stop);
    require_em_estimate(sample, data.names);
    note_repair(sample, options.data, data.notes);
  }
  refuse_unsolvable(sample, method);
  check_test_choice(sample);
  require_data(method, sample, data.notes);

  if (takes_option(method, "sparsify") && method.sparsify && sample.p() < kFewestToSparsify) {
    add_note(data.notes, Note::Level::warning, "few-variables", "with under ", kFewestToSparsify,
             " variables, the local FDR may drop even strong edges; try ",
             Mention{"sparsify", "false"}, ", or a sparse method such as ",
             Mention{"method", "eagl"});
  }
  note_log_ratio_limits(sample, method, data.notes);
  check_resampling(options, data.notes);
  return {std::move(data), std::move(options)};
}

PreparedFit prepare_local_fit(CleanData data, FitOptions options, const std::atomic<bool>* stop) {
  const SampleSize size = {data.sample.n(), data.sample.p(), needs_matrix(data.sample)};
  require_memory(options.method.type, options.method, size,
                 {memory_needed(options.method, size, options.selection).bytes, free_bytes()});
  return prepare_fit(std::move(data), std::move(options), stop);
}

MethodResult finish_fit(const PreparedFit& fit, const SelectionOptions& control,
                        std::span<const SubsampleGraphs> known) {
  const Method& method = fit.options.method;
  SelectionOptions selection = fit.options.selection;
  selection.stop = control.stop;
  selection.scanned = control.scanned;
  selection.host = control.host;

  MethodResult result =
      std::move(estimate(fit.data.sample, {&method, 1}, selection, known).front());
  if (is_sampled(method)) {
    note_posterior(fit.data.sample, method, result.selections.front());
    return result;
  }
  test_network(fit, result.selections.front(), control.stop);
  note_estimate(fit.data.sample, method, selection, result.selections.front());
  return result;
}

}  // namespace eagl
