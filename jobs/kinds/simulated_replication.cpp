#include "jobs/kinds/simulated_replication.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "core/estimators/registry.hpp"
#include "core/fit/review.hpp"
#include "core/inference/sample_tests.hpp"
#include "core/sample/em_failure.hpp"
#include "core/sample/lags.hpp"
#include "core/sample/subjects.hpp"
#include "core/selection/batch_host.hpp"
#include "core/selection/networks.hpp"
#include "core/selection/tables.hpp"
#include "core/solver/inverse_trace.hpp"
#include "records/scores.hpp"

namespace eagl::jobs {
namespace {

bool tests_its_edges(const StudyMethod& method) {
  return estimator_of(method.options).needs == Needs::edge_tests;
}

Strings names_of_variables(Index p) {
  Strings names;
  for (Index j = 0; j < p; ++j) {
    names.push_back(fmt::format("V{}", j + 1));
  }
  return names;
}

// The rows that are to be used, and each one's subject if there are several rows for each.
Dataset as_dataset(const Matrix& rows, bool only_complete, std::int64_t rows_per_subject) {
  Dataset data;
  for (std::string& name : names_of_variables(rows.cols())) {
    data.columns.push_back({.name = std::move(name)});
  }
  Strings subjects;
  for (Index i = 0; i < rows.rows(); ++i) {
    bool complete = true;
    for (Index j = 0; j < rows.cols() && only_complete; ++j) {
      complete = complete && !std::isnan(rows(i, j));
    }
    for (Index j = 0; j < rows.cols() && complete; ++j) {
      data.columns[j].owned.push_back(rows(i, j));
    }
    if (complete) {
      subjects.push_back(std::to_string(i / rows_per_subject + 1));
    }
  }
  data.rows = std::ssize(subjects);
  if (data.rows < 2) {
    refuse_input("missing", Mention{"missing", "drop"}, " leaves ", data.rows, " of ", rows.rows(),
                 " rows; try ", Mention{"missing", "pairwise"});
  }
  for (const DataColumn& column : data.columns) {
    if (!varies(Eigen::Map<const Vector>(column.owned.data(), data.rows))) {
      refuse_input("", column.name, " does not vary in this sample; use more rows, or less skew");
    }
  }
  if (rows_per_subject > 1) {
    data.columns.push_back(text_column(kSubjectColumn, subjects, ColumnType::identifier));
  }
  return data;
}

// tr(S Ω) - log det Ω, for the S of the validation rows.
double validation_loss(const SparseSymmetric& precision, FoldMoments& moments) {
  double trace = moments.trace(precision);
  double volume = log_det(precision).value_or(NAN);
  moments.leave_out_level(precision, trace, volume);
  return trace - volume;
}

}  // namespace

std::optional<Message> why_unsuited(const StudyMethod& method, bool has_gaps) {
  const DataOptions& data = method.plan.data;
  const bool pearson = data.correlation == Correlation::pearson;
  const bool keeps_gaps = has_gaps && data.missing != Missing::drop;
  const Mention drop{"missing", "drop"};
  if (method.function && keeps_gaps && !method.use.raw) {
    return compose(
        "the model has missing values, which a function cannot receive in centred rows; give the "
        "method ",
        Mention{"rows", "raw"}, " to receive them as NaN, or ", drop);
  }
  if (estimator_of(method.options).needs == Needs::complete_rows && (keeps_gaps || !pearson)) {
    return compose("it needs complete rows and their Pearson correlations; give the method ",
                   pearson ? drop : Mention{"correlation", "pearson"});
  }
  if (keeps_gaps && !pearson && data.missing == Missing::em && reads_covariance(method.options)) {
    return compose(Mention{"missing", "em"},
                   " estimates only Pearson's correlations; give the method ",
                   Mention{"missing", "pairwise"});
  }
  return std::nullopt;
}

SimulatedReplication::SimulatedReplication(const Populations& populations, const Scoring& scoring,
                                           std::size_t setting, ReplicationId id,
                                           const RandomStream& fold_stream, bool with_areas)
    : SampleReplication({}, fold_stream),
      populations_(populations),
      scoring_(scoring),
      setting_(setting),
      sampling_(populations.model_of(setting).sampling),
      id_(std::move(id)),
      with_areas_(with_areas) {
  id_.warning = &warning_;
}

void SimulatedReplication::draw_truths() {
  if (!truths_.empty()) {
    return;
  }
  truths_ = populations_.networks_from(
      first_truth_ ? first_truth_ : populations_.truth(setting_, id_), setting_, id_);
  for (const std::shared_ptr<const Truth>& truth : truths_) {
    Reference& reference = references_.emplace_back();
    reference.lags = truth->series ? truth->series->effects() : std::vector<Entry>();
    if (method->plan.data.scale == Scale::correlation) {
      const Doubles& deviations = truth->deviations();
      for (auto& [row, column, value] : reference.standardised.emplace(truth->precision).entries) {
        value *= deviations[row] * deviations[column];
      }
      for (auto& [from, to, effect] : reference.lags) {
        effect *= deviations[from] / deviations[to];
      }
    }
  }
}

void SimulatedReplication::draw_strata() {
  strata.clear();
  for (std::size_t k = 0; k < truths_.size(); ++k) {
    strata.push_back(drawn_sample(k, id_.setting.n, false));
  }
}

Scored SimulatedReplication::scored(const std::string& selector, const Estimate& estimate,
                                    std::size_t network) const {
  const Reference& reference = references_[network];
  return {selector, estimate,
          reference.standardised ? *reference.standardised : truths_[network]->precision,
          reference.lags};
}

// As `eagl fit` would prepare them. Only the edge tests depend on its checks of the data.
Sample SimulatedReplication::cleaned(const Matrix& rows) const {
  DataOptions options = method->plan.data;
  suit_data_to(method->options, options);
  if (sampling_.rows_per_subject == 1) {
    options.subject.reset();
    options.fold_by = options.fold_by == kSubjectColumn ? std::nullopt : options.fold_by;
  }
  if (sampling_.categories > 0 && options.correlation == Correlation::polychoric) {
    options.ordinal = {"V*"};
  }
  CleanData data = clean(as_dataset(rows, options.missing == Missing::drop && options.lags == 0,
                                    sampling_.rows_per_subject),
                         options);
  if (data.sample.p() < rows.cols()) {
    refuse_input("", "a variable does not vary in the rows that are fitted; use more rows");
  }
  if (tests_its_edges(*method)) {
    review_fit(data, options, id_.stop);
    check_test_choice(data.sample);
  }
  if (options.lags == 0) {
    return std::move(data.sample);
  }
  Sample lagged = take_lags(data, options.lags);
  lagged.consecutive |= !options.fold_by && lagged.groups.empty();
  return lagged;
}

Sample SimulatedReplication::drawn_sample(std::size_t network, std::int64_t n, bool validation) {
  const DataOptions& options = method->plan.data;
  Matrix rows = populations_.draw(truths_, network, setting_, id_, n, validation);
  const bool has_gaps = rows.hasNaN();
  if (const std::optional<Message> reason = why_unsuited(*method, has_gaps)) {
    refuse_input("missing", *reason);
  }

  const bool prepared = has_gaps || options.correlation != Correlation::pearson ||
                        options.transform != Transform::none || options.subject ||
                        options.fold_by || lag_count(method->options) > 0;
  const bool irregular = sampling_.has_dependent_rows() || sampling_.needs_deviations();
  if (!method->use.raw && (prepared || (irregular && tests_its_edges(*method)))) {
    return cleaned(rows);
  }
  Sample own{.rows = std::move(rows),
             .scale = options.scale,
             .consecutive = options.fold_by == "blocks",
             .test = options.test};
  for (Index i = 0; options.fold_by == kSubjectColumn && i < own.n(); ++i) {
    own.groups.push_back(static_cast<int>(i / sampling_.rows_per_subject));
  }
  return own;
}

double SimulatedReplication::oracle_loss(Estimate estimate, int network) const {
  remove_stand_in(estimate);
  const std::string& name = method->plan.oracle_metric;
  const Scored own = scored("", estimate, network);
  const double value = evaluate_metrics(estimate, own.truth, {&name, 1}, own.true_lags).front();
  return find_metric(name)->higher_is_better ? -value : value;
}

std::vector<MethodResult> SimulatedReplication::run(std::span<const Method> methods,
                                                    const SelectionOptions& selection) {
  id_.stop = selection.stop;
  draw_truths();
  if (sample().rows.size() == 0) {
    draw_strata();
    prepare(methods, selection);
    for (const Sample& stratum : strata) {
      if (stratum.whole) {
        require_em_estimate(stratum, names_of_variables(stratum.p()));
      }
    }
  }

  std::optional<Workspace> workspace;
  std::deque<FoldMoments> validation;
  const std::vector<Selector> selectors = selectors_of(methods.front(), selection.selectors);
  if (std::ranges::count(selectors, Selector::validation) > 0) {
    workspace.emplace().stop = selection.stop;
    for (std::size_t k = 0; k < strata.size(); ++k) {
      std::optional<Sample>& rows = references_[k].validation;
      if (!rows) {
        rows = drawn_sample(k, method->plan.validation_rows(id_.setting.n), true);
        rows->scale = sample().scale == Scale::correlation ? Scale::correlation : Scale::none;
      }
      validation.emplace_back(*rows, 0, *workspace);
    }
  }

  // A saved path repeats its fits, but has kept too few of its estimates for a judge.
  SelectionOptions judged = selection;
  BatchHost host = selection.host != nullptr ? *selection.host : BatchHost();
  if (!validation.empty() || std::ranges::count(selectors, Selector::oracle) > 0) {
    host.store = nullptr;
    judged.host = &host;
  }
  judged.judge = [&](Selector selector, const Estimate& estimate, int network) {
    return selector == Selector::validation && !validation.empty()
               ? validation_loss(estimate.precision, validation[network])
               : oracle_loss(estimate, network);
  };

  std::vector<MethodResult> results = estimate(strata, methods, judged);
  for (MethodResult& result : results) {
    std::ranges::for_each(result.selections, [&](Selection& chosen) { add_warnings(chosen); });
  }
  const bool has_one_path = strata.size() == 1 && second_penalty(methods.front()).empty();
  for (std::size_t i = 0;
       with_areas_ && has_one_path && method->candidates.empty() && i < methods.size(); ++i) {
    if (chooses_gamma(results[i].selections.front().selector)) {  // the others share that path
      areas_ = path_areas(sample(), methods[i], selection, truths_.front()->precision);
      break;
    }
  }
  test_if_needed(scoring_.names());
  return results;
}

// The tests are not stored, since they have a row for every pair and cost little to repeat.
void SimulatedReplication::test_if_needed(const Strings& metrics) {
  if (!tests_its_edges(*method) || !scoring_.needs_tests(metrics)) {
    return;
  }
  if (sample().rows.size() == 0) {
    draw_strata();
    std::ranges::for_each(strata, [&](Sample& stratum) { keep_whole_fold(stratum, id_.stop); });
  }
  for (std::size_t k = 0; k < strata.size(); ++k) {
    LayerTable& table = references_[k].tests.emplace(LayerTable{
        .layers = {{"p", LayerRole::p}, {"lower", LayerRole::lower}, {"upper", LayerRole::upper}}});
    Notes unused;
    for (const PairTest& pair : test_sample(strata[k], id_.stop, unused).pairs) {
      table.add({pair.row, pair.column}, {pair.p, pair.lower, pair.upper});
    }
  }
}

void SimulatedReplication::add_warnings(Selection& selection) const {
  if (!warning_.empty()) {
    add_note(selection.notes, Note::Level::warning, kFunctionWarning, warning_);
  }
  const DataOptions& options = method->plan.data;
  const char* cause = sampling_.categories > 0                        ? "answers in categories"
                      : options.transform == Transform::nonparanormal ? "normal scores"
                      : options.subject && sampling_.rows_per_subject > 1
                          ? "changes within subjects"
                          : nullptr;
  const Doubles own =
      cause != nullptr ? diagonal(networks_of(selection).front().precision) : Doubles();
  if (options.scale != Scale::correlation && !own.empty() && own.front() != 0) {
    add_note(selection.notes, Note::Level::warning, "units", "the estimate is in the units of ",
             cause,
             ", which are not those of the true matrix, so the Kullback-Leibler loss and the error "
             "norms are misleading; ",
             Mention{"scale", "correlation"}, " compares both matrices on the correlation scale");
  }
}

// A function's p-values or probabilities rank the pairs as a path does.
void SimulatedReplication::score_areas(const Selection& selection, Tables& tables) const {
  Areas areas = chooses_gamma(selection.selector) ? areas_ : Areas{};
  std::optional<std::vector<Entry>> scores = selection.layer(LayerRole::p);
  if (!scores && (scores = selection.layer(LayerRole::probability))) {
    std::ranges::for_each(*scores, [](Entry& pair) { pair.value = -pair.value; });
  }
  if (scores && !chooses_gamma(selection.selector)) {
    EdgeRanking ranking(truths_.front()->precision);
    ranking.add_by_score(std::move(*scores));
    areas = ranking.areas();
  }

  const std::string selector(to_string(selection.selector));
  set_result(tables["results"], selector, kAreaMetrics[0].name, areas.roc);
  set_result(tables["results"], selector, kAreaMetrics[1].name, areas.precision_recall);
  if (!areas.curve.empty() && !tables.contains("roc")) {
    add_column(tables["roc"], "false_positive_rate", areas.curve,
               &Areas::Point::false_positive_rate);
    add_column(tables["roc"], "recall", areas.curve, &Areas::Point::recall);
    add_column(tables["roc"], "precision", areas.curve, &Areas::Point::precision);
  }
}

void SimulatedReplication::score_further(std::span<const Scored> networks, const Strings& metrics,
                                         Tables& tables) const {
  if (!references_.front().tests) {
    return scoring_.score(networks, metrics, id_, tables);
  }
  std::deque<Estimate> estimates;
  std::vector<Scored> tested;
  for (std::size_t k = 0; k < networks.size(); ++k) {
    estimates.push_back(
        {networks[k].estimate.precision, {references_[k].tests.value_or(LayerTable())}});
    tested.push_back(scored(networks[k].selector, estimates.back(), k));
  }
  scoring_.score(tested, metrics, id_, tables);
}

void SimulatedReplication::score(const Selection& selection, Tables& tables) const {
  std::vector<Scored> networks;
  for (const Selection& own : networks_of(selection)) {
    networks.push_back(scored(std::string(to_string(selection.selector)), own, networks.size()));
  }
  scoring_.score(networks, usual_metrics(), id_, tables);
  if (with_areas_) {
    score_areas(selection, tables);
  }
  score_further(networks, scoring_.names(), tables);

  if (stores_estimates && populations_.model_of(setting_).new_each_time &&
      !tables.contains("truth/index")) {
    append_truths(tables, truths_);
  }
}

Tables SimulatedReplication::rescore(const Tables& stored, const Strings& metrics) {
  draw_truths();
  test_if_needed(metrics);
  const auto& selectors = values_of<Strings>(stored.at("results"), "selector");
  Tables tables = {{"results", {{"selector", selectors}}}};
  for (const std::string& selector : selectors) {
    throw_if_stopped(id_.stop);
    std::deque<Estimate> estimates;
    std::vector<Scored> networks;
    for (std::size_t k = 0; k < truths_.size(); ++k) {
      estimates.push_back(stored_estimate(stored, selector, truths_[k]->precision.size, k));
      networks.push_back(scored(selector, estimates.back(), k));
    }
    score_further(networks, metrics, tables);
  }
  tables[kScores] = std::move(tables.extract("results").mapped());
  return tables;
}

}  // namespace eagl::jobs
