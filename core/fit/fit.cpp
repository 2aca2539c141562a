#include "core/fit/fit.hpp"

#include <algorithm>
#include <cmath>

#include "core/bayes/observed_rows.hpp"
#include "core/estimators/registry.hpp"
#include "core/fit/comparison.hpp"
#include "core/fit/estimate_notes.hpp"
#include "core/fit/log_ratio_limits.hpp"
#include "core/fit/methods_text.hpp"
#include "core/fit/network_tests.hpp"
#include "core/fit/review.hpp"
#include "core/inference/lag_tests.hpp"
#include "core/linalg/parallel.hpp"
#include "core/notes/wording.hpp"
#include "core/resampling/resampler.hpp"
#include "core/sample/em_failure.hpp"
#include "core/sample/lags.hpp"
#include "core/sample/strata.hpp"
#include "core/selection/fast_scan.hpp"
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
                   ", so its entries in the precision matrix are too large or too small to be "
                   "stored as floating-point numbers; rescale it, or try ",
                   Mention{"scale", "correlation"});
    }
  }
}

// Whether the second penalty bounds the objective where the first is zero and S is singular. The
// fused penalties leave what the groups share unpenalised, so they need enough rows in all.
bool makes_up_for_rank(const Method& method, const SampleSize& all) {
  if (!is_joint(method)) {
    return lag_count(method) > 0;  // the solver finds out
  }
  return method.joint == Joint::group ? method.gamma_joint != 0.0
                                      : method.gamma_joint > 0.0 && all.n - all.networks >= all.p;
}

void refuse_unsolvable(const Sample& sample, const Method& method) {
  // With edges forbidden, even a singular S can have an unpenalised estimate.
  const bool constrained = (method.weights && method.weights->forbids_any()) ||
                           (sample.whole && !sample.whole->unknown.empty());
  if (method.gamma == 0.0 && !constrained && (sample.log_ratios || lacks_rank(sample))) {
    refuse_input("gamma", Mention{"gamma", "0"},
                 " asks for the inverse of the covariance matrix, but that of ",
                 sample.log_ratios
                     ? compose("centred log-ratios")
                     : compose("these ", sample.n(), " rows and ", sample.p(), " variables"),
                 " is singular; try a positive ", Mention{"gamma"});
  }
}

// All that one network's data need, but for their folds.
void prepare_sample(CleanData& data, const PreparedFit& fit, const std::atomic<bool>* stop) {
  Sample& sample = data.sample;
  const FitOptions& options = fit.options;
  const Method& method = options.method;
  if (sample.rows.size() == 0) {
    repair_covariance(data, options.data.nearest_psd);
  } else if (!reads_covariance(method)) {
    const bayes::ObservedRows checked(sample, data.names);
  } else {
    keep_whole_fold(sample, stop);
    require_em_estimate(sample, data.names);
    note_repair(sample, options.data, data.notes);
  }
  if (!makes_up_for_rank(method, size_of(fit.data))) {
    refuse_unsolvable(sample, method);
  }
  check_test_choice(sample);
  require_data(method, sample, data.notes);
  note_log_ratio_limits(sample, method, data.notes);
}

std::vector<std::string> stratum_names(const CleanData& data) {
  std::vector<std::string> names(data.strata.size());
  std::ranges::transform(data.strata, names.begin(), &CleanData::name);
  return names;
}

void note_coupling(PreparedFit& fit) {
  const Method& method = fit.options.method;
  const Option& option = *find_option("joint");
  add_note(
      fit.data.notes, Note::Level::remark, "joint",
      is_joint(method)
          ? compose("the groups are fitted together, with the ",
                    option.choices.at(static_cast<std::size_t>(*method.joint)), " penalty")
      : method.joint ? compose("each group is fitted alone")
                     : compose("each group is fitted alone, since method ", method.type,
                               " cannot fit groups jointly"),
      method.joint == Joint::chain ? ", in the order " + list_names(stratum_names(fit.data)) : "");
}

void prepare_strata(PreparedFit& fit, const std::atomic<bool>* stop) {
  std::vector<Notes> notes;
  for (CleanData& stratum : fit.data.strata) {
    in_stratum(stratum.name, [&] {
      DataOptions own = fit.options.data;
      check_spreads(stratum);
      review_fit(stratum, own, stop);
      prepare_sample(stratum, fit, stop);
    });
    fit.strata.push_back(std::move(stratum.sample));
    notes.push_back(stratum.notes);
  }
  note_coupling(fit);
  fit.shared_notes = fit.data.notes;
  std::ranges::move(merged_notes(stratum_names(fit.data), notes),
                    std::back_inserter(fit.data.notes));
}

// The subjects' means are independent rows, and have an ordinary network.
void prepare_between(PreparedFit& fit, const std::atomic<bool>* stop) {
  std::optional<CleanData> means = between_subjects(fit.data);
  if (!means) {
    return;
  }
  FitOptions options = {fit.options.method,
                        fit.options.selection,
                        {.seed = fit.options.data.seed,
                         .scale = fit.options.data.scale,
                         .missing = Missing::pairwise,
                         .fold_by = "random",
                         .tests = fit.options.data.tests}};
  options.method.lags.reset();
  options.method.gamma_lag.reset();
  options.method.second_grid.clear();
  try {
    fit.between.push_back(prepare_fit(std::move(*means), std::move(options), stop));
  } catch (const InvalidInput& error) {
    add_note(fit.data.notes, Note::Level::remark, "no-between",
             "there is no network between subjects: ", error.message());
  }
}

void finish_strata(const PreparedFit& fit, const SelectionOptions& options, Selection& all) {
  const Method& method = fit.options.method;
  std::vector<EdgeTests> tests(all.networks.size());
  std::vector<Notes> notes(all.networks.size());
  for_each_index(all.networks.size(), true, [&](std::size_t k) {
    const CleanData& data = fit.data.strata[k];
    Selection& own = all.networks[k];
    own.name = data.name;
    own.data_notes = fit.shared_notes;
    own.data_notes.insert(own.data_notes.end(), data.notes.begin(), data.notes.end());
    if (is_sampled(method)) {
      note_posterior(fit.strata[k], method, own);
    } else {
      tests[k] = test_network(fit.strata[k], data, fit.options, own, options.stop);
      note_estimate(fit.strata[k], method, options, own);
    }
    add_predictability(fit.strata[k], own, options.stop);
    notes[k] = own.notes;
    std::erase_if(notes[k], [](const Note& note) { return note.code == "disconnected"; });
  });
  std::ranges::move(merged_notes(stratum_names(fit.data), notes), std::back_inserter(all.notes));
  compare_strata(fit, std::move(tests), all, options.stop);
}

void finish_between(const PreparedFit& means, const std::atomic<bool>* stop, Selection& within) {
  Selection& own =
      within.between.emplace_back(finish_fit(means, {.stop = stop}).selections.front());
  own.name = "between";
  column<std::string>(own.methods_text, "text")[0].insert(
      0, "In this network between subjects, each observation holds the means of one subject. ");
  own.rows = means.data.sample.n();
  own.data_notes = means.data.notes;
  within.status = std::max(within.status, own.status);
  for (const Note& note : own.data_notes) {
    if (note.level != Note::Level::remark) {
      add_note(within.notes, Note::Level::remark, "between", "between subjects: ", note.message);
    }
  }
}

}  // namespace

SampleSize size_of(const CleanData& data) {
  return {data.sample.n(), data.sample.p(), needs_matrix(data.sample),
          std::max<std::int64_t>(std::ssize(data.strata), 1)};
}

PreparedFit prepare_fit(CleanData clean, FitOptions given, const std::atomic<bool>* stop) {
  PreparedFit fit{std::move(clean), std::move(given)};
  auto& [data, options, strata, between, shared_notes] = fit;
  Sample& sample = data.sample;
  Method& method = options.method;
  check_spreads(data);
  method = at_size(for_variables(method, std::ssize(data.offered), data.kept),
                   sample.n() / size_of(data).networks, sample.p());
  validate(method, sample.p());
  options.selection.scan = settle_scan(method, options.selection, sample);

  if (!data.strata.empty()) {
    prepare_strata(fit, stop);
  } else {
    review_fit(data, options.data, stop);
  }
  if (const int lags = lag_count(method); lags > 0) {
    strata.push_back(take_lags(data, lags));
    strata.front().consecutive |= !options.data.fold_by && sample.groups.empty();
    if (!sample.subjects.empty()) {
      prepare_between(fit, stop);
    }
  }
  split_for({&method, 1}, options.selection,
            {static_cast<std::uint64_t>(options.data.seed), "data", {sample.n()}, "folds"},
            strata.empty() ? std::span(&sample, 1) : std::span(strata), stratum_names(data));
  if (lag_count(method) > 0) {
    CleanData wide{sample_for_lag_tests(strata.front())};
    for (int copy = 0; copy <= lag_count(method); ++copy) {
      wide.names.insert(wide.names.end(), data.names.begin(), data.names.end());
    }
    prepare_sample(wide, fit, stop);
    data.notes.insert(data.notes.end(), wide.notes.begin(), wide.notes.end());
  } else if (strata.empty()) {
    prepare_sample(data, fit, stop);
  }

  if (takes_option(method, "sparsify") && method.sparsify && sample.p() < kFewestToSparsify) {
    add_note(data.notes, Note::Level::warning, "few-variables",
             "this method keeps only the edges that pass a local false discovery rate threshold, "
             "which with fewer than ",
             kFewestToSparsify, " variables may drop even strong edges; try ",
             Mention{"sparsify", "false"}, ", or a sparse method such as ",
             Mention{"method", "eagl"});
  }
  check_resampling(options, data.notes);
  return fit;
}

PreparedFit prepare_local_fit(CleanData data, FitOptions options, const std::atomic<bool>* stop) {
  const SampleSize size = size_of(data);
  require_memory(options.method.type, options.method, size,
                 {memory_needed(options.method, size, options.selection).bytes, free_bytes()});
  return prepare_fit(std::move(data), std::move(options), stop);
}

MethodResult finish_fit(const PreparedFit& fit, const SelectionOptions& control,
                        std::span<const SubsampleGraphs> known) {
  const Method& method = fit.options.method;
  SelectionOptions options = fit.options.selection;
  options.stop = control.stop;
  options.scanned = control.scanned;
  options.host = control.host;

  MethodResult result = std::move(estimate(fit.fitted(), {&method, 1}, options, known).front());
  Selection& selection = result.selections.front();
  const Sample& sample = fit.first_fitted();
  if (!selection.networks.empty()) {
    finish_strata(fit, options, selection);
  } else if (is_sampled(method)) {
    note_posterior(sample, method, selection);
  } else {
    test_network(sample, fit.data, fit.options, selection, control.stop);
    test_temporal_network(sample, fit.options, selection, control.stop);
    note_estimate(sample, method, options, selection);
  }
  add_predictability(sample, selection, control.stop);
  for (const PreparedFit& means : fit.between) {
    finish_between(means, control.stop, selection);
  }
  selection.methods_text = describe_fit(fit, selection);
  return result;
}

}  // namespace eagl
