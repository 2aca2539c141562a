#include "core/fit/network_tests.hpp"

#include <algorithm>
#include <cmath>

#include "core/inference/sample_tests.hpp"

namespace eagl {
namespace {

constexpr Index kMostTestedUnasked = 1000;

NetworkTests untested_edges(const SparseSymmetric& precision, double fdr) {
  NetworkTests tests{.fdr = fdr};
  for (const auto& [row, column, value] : partial_correlations(precision)) {
    tests.pairs.push_back({row, column, value, NAN, NAN, NAN, NAN, true});
  }
  return tests;
}

// Both lists are by column and then row.
NetworkTests beside_edges(const EdgeTests& all, const SparseSymmetric& precision, double fdr) {
  NetworkTests tests{.fdr = fdr, .test = all.exact ? "exact" : "approximate"};
  const std::vector<Entry> edges = partial_correlations(precision);
  auto edge = edges.begin();
  for (const auto& [row, column, partial, lower, upper, p, q] : all.pairs) {
    const bool selected = edge != edges.end() && edge->row == row && edge->column == column;
    if (selected || q <= fdr) {
      tests.pairs.push_back({row, column, selected && std::isnan(partial) ? edge->value : partial,
                             lower, upper, p, q, selected});
    }
    tests.significant += selected && q <= fdr ? 1 : 0;
    edge += selected ? 1 : 0;
  }
  return tests;
}

}  // namespace

std::optional<NetworkTests> test_network(const PreparedFit& fit, Selection& selection,
                                         const std::atomic<bool>* stop) {
  const Sample& sample = fit.data.sample;
  const Method& method = fit.options.method;
  const auto note = [&](const auto&... parts) {
    add_note(selection.notes, Note::Level::remark, "untested", parts...);
  };
  if (selection.precision.entries.empty()) {
    return std::nullopt;
  }
  if (!fit.options.data.tests) {
    note("the edges are not tested, as ", Mention{"tests", "false"}, " asks");
    return std::nullopt;
  }
  if (sample.p() > kMostTestedUnasked && !method.fdr) {
    note("with over ", kMostTestedUnasked, " variables, edges are tested only if you give ",
         Mention{"fdr", "0.05"});
    return std::nullopt;
  }

  std::optional<Message> reason = why_untestable(sample, fit.data.notes);
  if (!reason) {
    const EdgeTests all = test_sample(sample, stop);
    if (all.pairs.empty() ||
        std::ranges::any_of(all.pairs, [](const PairTest& pair) { return !std::isnan(pair.q); })) {
      return beside_edges(all, selection.precision, fdr_level(method));
    }
    reason = compose("the rows are too few, or the variables too nearly collinear");
  }
  note("the edges have no tests, and many may be false: ", *reason,
       sample.rows.size() > 0 && fit.options.data.bootstrap == 0
           ? compose(". ", Mention{"bootstrap", "1000"}, " shows how stable they are")
           : Message());
  return untested_edges(selection.precision, fdr_level(method));
}

}  // namespace eagl
