#include "core/fit/fit.hpp"

#include <algorithm>
#include <cmath>

#include "core/estimators/registry.hpp"
#include "core/fit/network_tests.hpp"
#include "core/fit/review.hpp"
#include "core/inference/sample_tests.hpp"
#include "core/notes/wording.hpp"
#include "core/sample/resamples.hpp"
#include "core/selection/memory_need.hpp"
#include "core/selection/splits.hpp"
#include "core/solver/memory.hpp"

namespace eagl {
namespace {

// The local FDR learns its null law from the pairs, and needs a few hundred of them.
constexpr Index kFewestToSparsify = 20;

constexpr int kFewestForStability = 200;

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
  if (method.type == "ledoit-wolf" && (sample.rows.size() == 0 || sample.whole)) {
    refuse_input("method",
                 "method ledoit-wolf takes its shrinkage from complete rows, so it works with no "
                 "covariance matrix, and with neither ",
                 Mention{"missing", "pairwise"}, " nor ", Mention{"correlation"},
                 "; try another method");
  }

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

Message ways_to_more_edges(const Sample& sample, const Method& method, const Selection& selection) {
  if (selection.selector == Selector::fixed) {
    return compose("try a smaller ", Mention{"gamma"}, ", or leave it to be selected");
  }
  if (method.sparsify && takes_option(method, "sparsify")) {
    return compose("try a sparse method such as eagl, or ", Mention{"sparsify", "false"});
  }
  if (!method.grid.empty()) {
    return compose("try smaller values in ", Mention{"grid"}, ", or leave it out");
  }
  const Message more =
      compose("more rows, fewer variables with ", Mention{"columns"}, ", or a fixed ",
              Mention{"gamma"}, " to see the strongest candidates");
  return selection.selector == Selector::cv || sample.rows.size() == 0
             ? compose("try ", more)
             : compose("try ", Mention{"select", "cv"}, ", which keeps more, ", more);
}

void note_estimate(const Sample& sample, const Method& method, Selection& selection) {
  if (selection.status != Status::converged) {
    return;
  }
  if (!selection.positive_definite) {
    add_note(selection.notes, Note::Level::warning, "indefinite",
             "the sparsified estimate is not positive definite; that of ",
             Mention{"sparsify", "false"}, " is");
  }
  if (selection.selector != Selector::none && selection.precision.size > 1 &&
      edge_count(selection.precision) == 0) {
    add_note(selection.notes, Note::Level::remark, "empty",
             "the graph has no edges, which does not show that the variables are unrelated; ",
             ways_to_more_edges(sample, method, selection));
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
  split_for({&method, 1}, options.selection,
            {static_cast<std::uint64_t>(options.data.seed), "data", {sample.n()}, "folds"}, sample);

  note_cautions(data, options.data, stop);
  if (sample.rows.size() == 0) {
    repair_covariance(data, options.data.nearest_psd);
  } else {
    keep_whole_fold(sample, stop);
    note_repair(sample, data.notes);
  }
  refuse_unsolvable(sample, method);
  require_testable(method, sample, data.notes);

  if (takes_option(method, "sparsify") && method.sparsify && sample.p() < kFewestToSparsify) {
    add_note(data.notes, Note::Level::warning, "few-variables", "with under ", kFewestToSparsify,
             " variables, the local FDR may drop even strong edges; try ",
             Mention{"sparsify", "false"}, ", or a sparse method such as eagl");
  }
  if (options.data.stability > 0 && options.data.stability < kFewestForStability) {
    add_note(data.notes, Note::Level::warning, "few-resamples",
             "CS needs 20 resamples at each of its 10 levels to tell 95% from all, and with fewer "
             "is too high; try ",
             Mention{"stability", "1000"});
  }
  return {std::move(data), std::move(options)};
}

PreparedFit prepare_local_fit(CleanData data, FitOptions options, const std::atomic<bool>* stop) {
  const Sample& sample = data.sample;
  const Method& method = options.method;
  const SelectionOptions& selection = options.selection;
  try {
    require_free_memory(
        memory_needed(method, {sample.n(), sample.p(), needs_matrix(sample)},
                      needs_folds(method, selection.selectors) ? selection.folds : 0,
                      needs_subsamples(method, selection.selectors) ? kSubsamples : 0)
            .bytes);
  } catch (const TooDense& refusal) {
    refuse_input("", method.type, " on ", sample.n(), " rows of ", sample.p(), " variables needs ",
                 format_bytes(refusal.shortage.needed), " of memory, and there are ",
                 format_bytes(refusal.shortage.free), "; use fewer variables",
                 is_dense_by_nature(method) ? ", or a sparse method such as eagl"
                 : method.fdr               ? ", or test no edges"
                 : needs_matrix(sample)     ? ", or complete rows and Pearson correlations"
                                            : " or rows");
  }
  return prepare_fit(std::move(data), std::move(options), stop);
}

FinishedFit finish_fit(const PreparedFit& fit, const SelectionOptions& control,
                       std::span<const SubsampleGraphs> known) {
  const Method& method = fit.options.method;
  SelectionOptions selection = fit.options.selection;
  selection.stop = control.stop;
  selection.scanned = control.scanned;
  selection.host = control.host;

  FinishedFit finished{
      std::move(estimate(fit.data.sample, {&method, 1}, selection, known).front())};
  note_estimate(fit.data.sample, method, finished.result.selections.front());
  finished.tests = test_network(fit, finished.result.selections.front(), control.stop);
  return finished;
}

}  // namespace eagl
