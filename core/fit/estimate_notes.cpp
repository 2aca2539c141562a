#include "core/fit/estimate_notes.hpp"

#include <algorithm>

#include "core/estimators/registry.hpp"
#include "core/inference/centrality.hpp"
#include "core/notes/wording.hpp"
#include "core/sample/irregularities.hpp"
#include "core/solver/components.hpp"
#include "records/table.hpp"

namespace eagl {
namespace {

// BIC and EBIC charge for an edge in full, and credit it only with the fit of its shrunken value. A
// penalty on the diagonal shrinks it further. With GLasso that penalty spoils the fit of the empty
// graph too, but a second term, such as EAGL's, makes up for it there and not on the edges. Freeing
// the diagonal alone would leave that term unbalanced, so GLasso takes the method's place.
Message way_to_free_diagonal(const Method& method, Selector selector) {
  const bool charges_for_edges = selector == Selector::bic || selector == Selector::ebic;
  if (!charges_for_edges || !method.penalize_diagonal ||
      !has_trait(estimator_of(method), "two-term")) {
    return {};
  }
  return compose("the penalty on the diagonal weakens every edge, which can make ",
                 to_string(selector), " select too few edges: use ", Mention{"method", "glasso"},
                 " with ", Mention{"penalize_diagonal", "false"}, ". Otherwise ");
}

Message ways_to_more_edges(const Sample& sample, const Method& method, const Selection& selection) {
  if (method.sparsify && takes_option(method, "sparsify")) {
    return compose("try a sparse method such as ", Mention{"method", "eagl"}, ", or ",
                   Mention{"sparsify", "false"});
  }
  if (selection.selector == Selector::fixed) {
    return compose("try a smaller ", Mention{"gamma"}, " than ", number_text(selection.gamma, 3),
                   ", or leave the option out so that gamma is selected from the data");
  }
  if (!method.grid.empty()) {
    return compose("try smaller values in ", Mention{"grid"},
                   ", or leave it out to use the automatic grid");
  }

  Message ways = compose(way_to_free_diagonal(method, selection.selector), "try ");
  if (selection.selector != Selector::cv && sample.rows.size() > 0) {
    ways += compose(Mention{"select", "cv"}, ", ");
  }
  ways += compose("more rows, or fewer variables with ", Mention{"columns"});

  // The automatic grid starts where the first edge is about to enter.
  constexpr double kShareOfTop = 0.6;
  if (!second_penalty(method).empty()) {
    ways += compose(". A ", Mention{"gamma"}, " well under ", number_text(selection.gamma, 2),
                    " shows which edges would enter first");
  } else if (takes_option(method, "gamma") && !selection.curve.empty()) {
    ways += compose(". Giving ",
                    Mention{"gamma", number_text(kShareOfTop * selection.curve.front().gamma, 2)},
                    " in place of a selector shows which edges would enter first");
  }
  return ways;
}

// With fewer edges than half the variables, some variables must have none.
void note_few_edges(const Sample& sample, const Method& method, Selection& selection) {
  const Message way = way_to_free_diagonal(method, selection.selector);
  if (!way.parts.empty() && 2 * edge_count(selection.precision) < selection.precision.size) {
    add_note(selection.notes, Note::Level::remark, "few-edges",
             "the graph has few edges, and may lack real ones; ", way, "try ",
             sample.rows.size() > 0 ? compose(Mention{"select", "cv"})
                                    : compose("a smaller ", Mention{"gamma"}));
  }
}

// The best γ of a grid may lie beyond it. The automatic grid starts at the empty graph, and a
// complete graph can get no denser.
void note_end_of_grid(const Method& method, const SelectionOptions& options, Selection& selection) {
  const std::int64_t p = selection.precision.size;
  const bool given = !method.grid.empty();
  const auto points = given ? std::ssize(method.grid) : options.grid_points;
  const auto note = [&](const auto&... parts) {
    add_note(selection.notes, Note::Level::remark, "grid-end", parts...);
  };
  if (selection.grid_end == GridEnd::sparse && given) {
    note("the largest gamma of the grid was selected, and a larger one may be better; add larger ",
         "values to ", Mention{"grid"}, ", or leave it out");
  }
  if (selection.grid_end == GridEnd::dense && std::ssize(selection.curve) == points &&
      edge_count(selection.precision) < p * (p - 1) / 2 &&
      std::ranges::count(selection.notes, "unbounded", &Note::code) == 0) {
    note("the smallest gamma of the grid was selected, and a smaller one may be better; ",
         given ? compose("add smaller values to ", Mention{"grid"}, ", or leave it out")
               : compose("try more ", Mention{"grid_points"}));
  }
}

void note_separate_parts(const SparseSymmetric& graph, Selection& selection) {
  if (graph.size > kMostPathNodes) {
    return;  // it has no closeness
  }
  Components parts;
  parts.find(graph);
  if (parts.count() > 1) {
    add_note(selection.notes, Note::Level::remark, "disconnected", "the graph has ", parts.count(),
             " components with no edge between them, so every variable's closeness is 0; compare "
             "their harmonic_closeness instead");
  }
}

// Nothing in a matrix tells how it was computed. The tests take its sampling error to be that of
// Pearson's correlations, and that of polychoric ones can be several times as large.
void note_tests_of_matrix(Selection& selection) {
  const auto facts = selection.facts.find(kTestLayers.name);
  if (facts == selection.facts.end() || values_of<Strings>(facts->second, "test")[0].empty()) {
    return;
  }
  add_note(
      selection.notes, Note::Level::remark, "assumes-pearson",
      "the tests assume that the matrix holds Pearson correlations or covariances of complete, "
      "independent rows. With polychoric, rank or pairwise correlations, too many pairs can "
      "be significant: give the rows of data instead, with the matching option, such as ",
      Mention{"correlation", "polychoric"}, " or ", Mention{"missing", "pairwise"});
}

}  // namespace

void note_estimate(const Sample& sample, const Method& method, const SelectionOptions& options,
                   Selection& selection) {
  if (sample.rows.size() == 0) {
    note_tests_of_matrix(selection);
  }
  if (selection.status != Status::converged) {
    return;
  }
  if (!selection.positive_definite) {
    add_note(selection.notes, Note::Level::warning, "indefinite",
             "the estimate is not positive definite after its weak edges were set to zero; ",
             Mention{"sparsify", "false"},
             " keeps all edges, and gives a positive definite estimate");
  }
  if (edge_count(selection.precision) > 0) {
    note_few_edges(sample, method, selection);
    note_end_of_grid(method, options, selection);
    note_separate_parts(selection.precision, selection);
  } else if (selection.selector != Selector::none && selection.precision.size > 1) {
    add_note(selection.notes, Note::Level::remark, "empty",
             lag_count(method) > 0 ? "the contemporaneous" : "the",
             " graph has no edges, which does not show that the variables are unrelated; ",
             ways_to_more_edges(sample, method, selection));
  }
}

void note_posterior(const Sample& sample, const Method& method, Selection& selection) {
  const Irregularities* rows = sample.irregularities.get();
  const bool grouped = sample.consecutive || (!sample.groups.empty() && sample.subjects.empty());
  if (grouped || (rows != nullptr && (rows->serial || !rows->clusters.empty()))) {
    add_note(selection.notes, Note::Level::caution, "assumes-independence", "method ", method.type,
             " assumes independent rows, but these rows are dependent, so its edge probabilities "
             "are too high and many edges may be false. The edge tests of ",
             Mention{"method", "eagl"}, " allow for dependent rows");
  }
  if (const SparseSymmetric graph = on_graph(selection); edge_count(graph) > 0) {
    add_note(
        selection.notes, Note::Level::remark, "approximate",
        "the edge probabilities come from an approximate sampler, with a prior that is learned "
        "from the data. The credible intervals are not confidence intervals: if many true edges "
        "are too weak to detect, fewer than half of the intervals may contain the true value");
    note_separate_parts(graph, selection);
  } else if (graph.size > 1) {
    add_note(selection.notes, Note::Level::remark, "empty",
             "no pair is likely enough to be selected, which does not show that the variables are "
             "unrelated; the posterior table has the probability of each, and a larger ",
             Mention{"fdr"}, " may select some");
  }
}

}  // namespace eagl
