#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/network/outputs.hpp"
#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

using Text = std::back_insert_iterator<std::string>;

constexpr std::size_t kEdgesShown = 10;

// A fit has one row of results.
void print_gamma(Text out, const Frame& result, std::int64_t edges) {
  const std::string& selector = result.text("selector")[0];
  if (selector == "none") {
    return;
  }
  fmt::format_to(out, "gamma        {:.4g}, {}\n", result.number("gamma", 0),
                 selector == "fixed" ? "as given" : "selected by " + selector);

  const auto end = selector == "fixed" ? "interior" : result.text("grid_end")[0];
  if (end == "sparse") {
    fmt::format_to(out, "             at the sparse end of the grid: {}\n",
                   edges == 0 ? "an empty graph fits best" : "the largest gamma tried");
  } else if (end == "dense") {
    fmt::format_to(
        out, "             at the dense end of the grid: the densest graph tried fits best\n");
  }
}

// An edge's probability or its q, if it has one.
std::string evidence_text(const StoredFit& fit, const Entry& edge) {
  if (fit.posterior) {
    return fmt::format("  (probability {})",
                       probability_text(fit.posterior->probability(edge.row, edge.column)));
  }
  const double q = fit.tests().q(edge.row, edge.column);
  return std::isnan(q) ? "" : q < 0.001 ? "  (q < 0.001)" : fmt::format("  (q = {:.2g})", q);
}

void print_strongest(Text out, const StoredFit& fit) {
  std::vector<Entry> strongest(kEdgesShown);
  const auto strength = [](const Entry& edge) { return std::abs(edge.value); };
  const auto end = std::ranges::partial_sort_copy(partial_correlations(fit.graph()), strongest,
                                                  std::greater(), strength, strength)
                       .out;
  strongest.erase(end, strongest.end());
  if (!strongest.empty()) {
    fmt::format_to(out, "\nstrongest edges, by partial correlation\n");
  }
  for (const Entry& edge : strongest) {
    fmt::format_to(out, "  {:+.3f}  {} -- {}{}\n", edge.value, fit.names[edge.row],
                   fit.names[edge.column], evidence_text(fit, edge));
  }
}

// Such as ", fitted within 40 subjects"; or empty.
std::string subjects_text(const Results& results) {
  const std::vector<StoredNote> notes = results.notes("notes", "remark");
  const auto found = std::ranges::find(notes, "subjects", &StoredNote::code);
  return found == notes.end() ? "" : ", " + found->text;
}

// The tests cover every pair, so a significant one need not be an edge of the estimate.
void print_significant(Text out, const StoredFit& fit, std::int64_t edges) {
  const StoredTests& tests = fit.tests();
  const std::int64_t among_edges = tests.count_significant(true);
  const std::int64_t others = tests.count_significant(false);
  if (edges == 0 && others > 0) {
    fmt::format_to(out, "no edges, but {} at {}\n", significant_pairs(others), tests.level());
  } else {
    fmt::format_to(out, "{}, of which {} {} significant at {}\n", counted(edges, "edge"),
                   with_commas(among_edges), among_edges == 1 ? "is" : "are", tests.level());
    if (others > 0) {
      fmt::format_to(out, "{} in all, counting {} that the estimate lacks\n",
                     significant_pairs(among_edges + others), with_commas(others));
    }
  }
  if (const std::string assumption = fit.remark("assumes-pearson"); !assumption.empty()) {
    fmt::format_to(out, "{}.\n", capitalized(assumption));
  }
  *out = '\n';
}

void print_notes(Text out, const Results& results) {
  for (const StoredNote& note : results.cautions()) {
    fmt::format_to(out, "caution      [{}] {}\n", note.code, note.text);
  }
  for (const std::string& warning : results.warnings()) {
    fmt::format_to(out, "warning      {}\n", warning);
  }
  for (const StoredNote& note : results.notes("result_notes", "remark")) {
    if (note.code != "assumes-pearson") {  // which stands beside the tests
      fmt::format_to(out, "note         {}\n", note.text);
    }
  }
}

}  // namespace

std::string summary_of_fit(const StoredFit& fit) {
  const Results& results = fit.results;
  if (!fit.has_estimate()) {
    return "there is no estimate: " + results.read("failures").text("reason").at(0) + '\n';
  }
  std::string text;
  const Text out(text);
  const Frame& result = results.rows();
  const std::int64_t p = fit.precision.size;
  const std::int64_t edges = edge_count(fit.graph());
  const double alpha = result.number("alpha", 0);
  if (fit.tests().has_q) {
    print_significant(out, fit, edges);
  } else if (fit.posterior) {
    fmt::format_to(out, "{}\n\n", fit.posterior->headline());
  }
  fmt::format_to(out, "data         {} rows, {} variable{}{}\n", result.integers("n")[0], p,
                 p == 1 ? "" : "s", subjects_text(results));
  fmt::format_to(out, "method       {}{}\n", result.text("method")[0],
                 std::isnan(alpha) ? "" : fmt::format(", alpha {:.3g}", alpha));
  print_gamma(out, result, edges);
  fmt::format_to(out, "edges        {} of {} possible\n", edges, p * (p - 1) / 2);

  if (fit.tests().has_q) {
    fmt::format_to(out, "tests        {}\n", fit.tests().description);
  }

  if (fit.posterior) {
    fmt::format_to(out, "sampler      {}\ndiagnostics  {}\n", fit.posterior->effort(),
                   fit.posterior->diagnostics());
  } else {
    const double kkt = result.number("kkt", 0);
    fmt::format_to(out, "certificate  {}{}\n", result.text("status")[0],
                   std::isnan(kkt) ? "" : fmt::format(", KKT residual {:.2g}", kkt));
  }
  for (const ResampleSummary& summary : fit.resamples()) {
    fmt::format_to(out, "{:12} {}{}\n", summary.name, summary.count(),
                   summary.fitted > 0 ? "; " + summary.finding : "");
  }
  print_notes(out, results);
  if (!fit.posterior && results.reader().rows("tests/index") == 0 &&
      std::ranges::count(results.read("result_notes").text("code"), "untested") == 0) {
    fmt::format_to(
        out, "note         this stored fit has no edge tests; --overwrite fits again with them\n");
  }
  print_strongest(out, fit);
  return text;
}

}  // namespace eagl::analysis
