#include "core/fit/network_tests.hpp"

#include <algorithm>
#include <cmath>

#include "core/inference/sample_tests.hpp"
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
  for (const auto& [row, column, partial, lower, upper, p, q] : tested) {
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

}  // namespace

void test_network(const PreparedFit& fit, Selection& selection, const std::atomic<bool>* stop) {
  const Sample& sample = fit.data.sample;
  const Method& method = fit.options.method;
  const auto note = [&](const auto&... parts) {
    add_note(selection.notes, Note::Level::remark, "untested", parts...);
  };
  if (selection.precision.entries.empty()) {
    return;
  }
  if (!fit.options.data.tests) {
    note("the edges are not tested, as ", Mention{"tests", "false"}, " asks");
    return;
  }
  if (sample.p() > kMostTestedUnasked && !method.fdr) {
    note("with over ", kMostTestedUnasked, " variables, edges are tested only if you give ",
         Mention{"fdr", "0.05"});
    return;
  }

  std::optional<Message> reason = why_untestable(sample, fit.data.notes);
  if (!reason) {
    Notes notes;
    const EdgeTests all = test_sample(sample, stop, notes);
    if (all.pairs.empty() ||
        std::ranges::any_of(all.pairs, [](const PairTest& pair) { return !std::isnan(pair.q); })) {
      selection.notes.insert(selection.notes.end(), notes.begin(), notes.end());
      return add_test_layers(selection, all.pairs, stored_name(all.test), fdr_level(method));
    }
    reason = why_none_was_made(sample, notes);
  }
  note("the edges have no tests, and many may be false: ", *reason,
       sample.rows.size() > 0 && fit.options.data.bootstrap == 0
           ? compose(". ", Mention{"bootstrap", "1000"}, " shows how stable they are")
           : Message());
  std::vector<PairTest> untested;
  for (const auto& [row, column, value] : partial_correlations(selection.precision)) {
    untested.push_back({row, column, value, NAN, NAN, NAN, NAN});
  }
  add_test_layers(selection, untested, "", fdr_level(method));
}

}  // namespace eagl
