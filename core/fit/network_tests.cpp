#include "core/fit/network_tests.hpp"

#include <algorithm>
#include <cmath>

#include "core/inference/jackknife.hpp"
#include "core/inference/lag_tests.hpp"
#include "core/inference/pair_estimates.hpp"
#include "core/inference/predictability.hpp"
#include "core/notes/wording.hpp"
#include "records/table.hpp"

namespace eagl {
namespace {

constexpr Index kMostTestedUnasked = 1000;

// `tested` is by column and then row, and has every edge of the selection. An edge that its test
// gives no partial correlation keeps the estimate's.
void add_test_layers(Selection& selection, const std::vector<PairTest>& tested, const char* test,
                     double fdr) {
  LayerTable table = kTestLayers;
  std::int64_t significant = 0;
  const std::vector<Entry> edges = partial_correlations(selection.precision);
  auto edge = edges.begin();
  for (const auto& [row, column, partial, lower, upper, p, q, error, df] : tested) {
    const bool selected = edge != edges.end() && edge->row == row && edge->column == column;
    if (selected || q <= fdr) {
      table.add({row, column}, {selected && std::isnan(partial) ? edge->value : partial, lower,
                                upper, p, q, selected ? 1.0 : 0.0});
    }
    significant += selected && q <= fdr ? 1 : 0;
    edge += selected ? 1 : 0;
  }
  selection.facts[table.name] = {
      {"fdr", Doubles{fdr}}, {"test", Strings{test}}, {"significant", Integers{significant}}};
  selection.tables.push_back(std::move(table));
}

const char* stored_name(TestChoice test) {
  return test == TestChoice::exact        ? "exact"
         : test == TestChoice::neighbours ? "approximate"
                                          : "jackknife";
}

// `notes` are those of a test that gave no pair a p.
Message why_none_was_made(const Sample& sample, const Notes& notes) {
  if (!notes.empty() && notes.back().code == "untested-pairs") {
    return notes.back().message;
  }
  return compose("the rows are too few, or the variables too nearly collinear. Try ",
                 sample.test == TestChoice::automatic
                     ? compose("leaving some variables out with ", Mention{"ignore"})
                     : compose(Mention{"test", "auto"}));
}

// Ends the note on untested pairs with the variables that most of them include.
void name_untested(const std::vector<PairTest>& pairs, const Strings& names, Notes& notes) {
  const auto note = std::ranges::find(notes, "untested-pairs", &Note::code);
  if (note == notes.end()) {
    return;
  }
  std::vector<int> counts(names.size());
  for (const PairTest& pair : pairs) {
    if (std::isnan(pair.p)) {
      ++counts[pair.row];
      ++counts[pair.column];
    }
  }
  const int most = std::ranges::max(counts);
  Strings worst;
  for (std::size_t j = 0; j < names.size(); ++j) {
    if (counts[j] == most) {
      worst.push_back(names[j]);
    }
  }
  if (most > 0) {  // with lags, only lagged effects may lack a test
    note->message += compose(". ", list_names(worst), worst.size() == 1 ? " is" : " are each",
                             " in ", most, " of the untested pairs");
  }
}

}  // namespace

std::optional<Message> why_not_asked(const FitOptions& options, Index p) {
  if (!options.data.tests) {
    return compose("the edges are not tested, as ", Mention{"tests", "false"}, " asks");
  }
  if (p > kMostTestedUnasked && !options.method.fdr) {
    return compose("with over ", kMostTestedUnasked,
                   " variables, edges are tested only if you give ", Mention{"fdr", "0.05"});
  }
  return std::nullopt;
}

EdgeTests test_network(const Sample& sample, const CleanData& data, const FitOptions& options,
                       Selection& selection, const std::atomic<bool>* stop) {
  const Method& method = options.method;
  const auto note = [&](const auto&... parts) {
    add_note(selection.notes, Note::Level::remark, "untested", parts...);
  };
  if (selection.precision.entries.empty()) {
    return {};
  }
  if (const auto reason = why_not_asked(options, sample.p())) {
    note(*reason);
    return {};
  }

  const Sample with_lags = sample.lagged.size() > 0 ? sample_for_lag_tests(sample) : Sample();
  const Sample& tested = sample.lagged.size() > 0 ? with_lags : sample;
  std::optional<Message> reason = why_untestable(tested, data.notes);
  if (!reason) {
    Notes notes;
    EdgeTests all = test_sample(tested, stop, notes);
    if (&tested != &sample) {
      all.pairs.resize(place_of_pair(0, sample.p()));
      fill_q_values(all.pairs);
    }
    if (all.pairs.empty() ||
        std::ranges::any_of(all.pairs, [](const PairTest& pair) { return !std::isnan(pair.q); })) {
      name_untested(all.pairs, data.names, notes);
      selection.notes.insert(selection.notes.end(), notes.begin(), notes.end());
      add_test_layers(selection, all.pairs, stored_name(all.test), fdr_level(method));
      return all;
    }
    reason = why_none_was_made(sample, notes);
  }
  note("the edges could not be tested, so many of them may be false: ", *reason,
       sample.rows.size() > 0 && options.data.bootstrap == 0
           ? compose(". ", Mention{"bootstrap", "1000"}, " shows how stable the edges are")
           : Message());
  std::vector<PairTest> untested;
  for (const auto& [row, column, value] : partial_correlations(selection.precision)) {
    untested.push_back({row, column, value, NAN, NAN, NAN, NAN});
  }
  add_test_layers(selection, untested, "", fdr_level(method));
  return {};
}

void add_predictability(const Sample& sample, Selection& selection, const std::atomic<bool>* stop) {
  if (selection.precision.entries.empty()) {
    return;
  }
  const SparseSymmetric graph = on_graph(selection);
  const Predictability found = sample.lagged.size() > 0
                                   ? predictability(sample_for_lag_tests(sample), graph, stop)
                                   : predictability(sample, graph, stop);
  LayerTable table = kPredictabilityLayers;
  for (int j = 0; j < graph.size; ++j) {
    table.add({j, j}, {found.shares[j]});
  }
  selection.facts[table.name] = {{"predictors", Strings{found.from_all      ? "all"
                                                        : sample.log_ratios ? ""
                                                                            : "neighbours"}}};
  selection.tables.push_back(std::move(table));
}

void test_temporal_network(const Sample& sample, const FitOptions& options, Selection& selection,
                           const std::atomic<bool>* stop) {
  const auto table = std::ranges::find(selection.tables, kTemporalLayers.name, &LayerTable::name);
  if (table == selection.tables.end()) {
    return;
  }
  const int p = static_cast<int>(sample.p());
  const Index q = sample.lagged.cols();
  std::optional<LagTests> tests;
  if (!why_not_asked(options, p)) {
    const Sample tested = sample_for_lag_tests(sample);
    const std::optional<Message> reason = why_untestable(tested);
    if (tests = reason ? std::nullopt : test_lags(tested, p, stop); !tests) {
      add_note(
          selection.notes, Note::Level::warning, "untested-lags",
          "the lagged effects could not be tested, so many of them may be false: ",
          reason.value_or(compose(
              "a regression on ", q, " lagged values needs at least ", q + kFewestRowsToTest,
              " rows, and no collinear variables. Try fewer variables with ", Mention{"columns"})));
    }
  }

  // Both start as zero, which an effect that the estimate lacks keeps.
  Matrix coefficients = Matrix::Zero(q, p);
  Matrix partials = coefficients;
  for (std::size_t at = 0; at < table->pairs.size(); ++at) {
    const auto [from, to] = table->pairs[at];
    const Index r = (static_cast<Index>(table->layers[0].values[at]) - 1) * p + from;
    coefficients(r, to) = table->layers[1].values[at];
    partials(r, to) = table->layers[2].values[at];
  }
  const double fdr = fdr_level(options.method);
  *table = kTemporalLayers;
  for (int to = 0; to < p; ++to) {
    for (int r = 0; r < q; ++r) {
      if (const int lag = r / p + 1;
          coefficients(r, to) != 0 || (tests && tests->q(r, to) <= fdr)) {
        table->add({r % p, to}, {1.0 * lag, coefficients(r, to), partials(r, to),
                                 tests ? tests->p(r, to) : NAN, tests ? tests->q(r, to) : NAN});
      }
    }
  }
  selection.facts[table->name] = {{"lags", Integers{q / p}},
                                  {"fdr", Doubles{fdr}},
                                  {"test", Strings{tests ? stored_name(tests->test) : ""}}};
}

}  // namespace eagl
