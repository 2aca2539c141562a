#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <sstream>
#include <utility>

#include "analysis/network/comparison.hpp"
#include "analysis/network/outputs.hpp"
#include "analysis/network/resampling_figures.hpp"
#include "analysis/network/temporal.hpp"
#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

using Text = std::back_insert_iterator<std::string>;

constexpr std::size_t kEdgesShown = 10;

// A fit has one row of results.
void print_gamma(Text out, const StoredFit& fit, std::int64_t edges) {
  const Frame& result = fit.results.rows();
  const std::string& selector = result.text("selector")[0];
  if (selector == "none") {
    return;
  }
  std::string second;
  for (const char* name : {"gamma_joint", "gamma_lag"}) {
    second += result.has(name) ? fmt::format("{} {:.4g}", name, result.number(name, 0)) : "";
  }
  fmt::format_to(out, "gamma        {}\n",
                 fit.with_sources(fmt::format("{:.4g}", result.number("gamma", 0)), second,
                                  "selected by " + selector));

  const auto end = selector == "fixed" ? "interior" : result.text("grid_end")[0];
  if (end == "sparse") {
    fmt::format_to(out, "             at the sparse end of the grid: {}\n",
                   edges == 0 ? "an empty graph fits best" : "the largest gamma tried");
  } else if (end == "dense") {
    fmt::format_to(
        out, "             at the dense end of the grid: the densest graph tried fits best\n");
  }
}

std::string q_text(double q) {
  return std::isnan(q) ? "" : q < 0.001 ? "  (q < 0.001)" : fmt::format("  (q = {:.2g})", q);
}

// An edge's probability, or else what its test found.
std::string evidence_text(const StoredFit& fit, const Entry& edge) {
  if (fit.posterior) {
    return fmt::format("  (probability {})",
                       probability_text(fit.posterior->probability(edge.row, edge.column)));
  }
  return q_text(fit.tests().of(edge.row, edge.column).q);
}

void print_unpenalised(Text out, const StoredFit& fit, const std::vector<Entry>& edges) {
  const char* heading =
      "\nThe q-values above refer to these estimates, shown with 95% confidence intervals:\n";
  const bool penalised = fit.results.rows().text("selector")[0] != "none";
  for (const Entry& edge : edges) {
    const TestedPair test = fit.tests().of(edge.row, edge.column);
    if (!std::isnan(test.lower)) {
      fmt::format_to(out, "{}  {} {:+.3f}, {} {:+.3f} ({:.3f} to {:.3f}): {}, {}\n",
                     std::exchange(heading, ""), penalised ? "penalised" : "in the network",
                     edge.value, penalised ? "unpenalised" : "in its test",
                     test.partial_correlation, test.lower, test.upper, fit.names[edge.row],
                     fit.names[edge.column]);
    }
  }
}

void print_strongest(Text out, const StoredFit& fit) {
  std::vector<Entry> strongest(kEdgesShown);
  const auto strength = [](const Entry& edge) { return std::abs(edge.value); };
  const auto end = std::ranges::partial_sort_copy(partial_correlations(fit.graph()), strongest,
                                                  std::greater(), strength, strength)
                       .out;
  strongest.erase(end, strongest.end());
  if (!strongest.empty()) {
    fmt::format_to(out, "\nstrongest {}edges, by partial correlation\n",
                   fit.has_lags() ? "contemporaneous " : "");
  }
  for (const Entry& edge : strongest) {
    fmt::format_to(out, "  {:+.3f}  {} -- {}{}\n", edge.value, fit.names[edge.row],
                   fit.names[edge.column], evidence_text(fit, edge));
  }
  print_unpenalised(out, fit, strongest);
}

// Such as "data         900 rows, 6 variables, fitted within 40 subjects", and the method.
void print_data(Text out, const StoredFit& fit) {
  const Frame& result = fit.results.rows();
  const std::string subjects = fit.remark("subjects", "notes");
  fmt::format_to(out, "data         {} rows, {} variable{}{}{}\n", result.integers("n")[0],
                 fit.names.size(), fit.names.size() == 1 ? "" : "s",
                 subjects.empty() || fit.has_networks() ? "" : ", " + subjects,
                 result.has("name") ? ", in the network " + quote(result.text("name")[0]) : "");
  if (const std::string lags = fit.remark("lags", "notes"); !lags.empty()) {
    fmt::format_to(out, "lags         {}\n", lags);
  }
  const double alpha = result.number("alpha", 0);
  const std::string joint = fit.remark("joint", "notes");
  fmt::format_to(out, "method       {}{}{}\n", result.text("method")[0],
                 std::isnan(alpha) ? "" : fmt::format(", alpha {:.3g}", alpha),
                 joint.empty() ? "" : "; " + joint);
}

void print_certificate(Text out, const Frame& result) {
  const double kkt = result.number("kkt", 0);
  fmt::format_to(out, "certificate  {}{}\n", result.text("status")[0],
                 std::isnan(kkt) ? "" : fmt::format(", KKT residual {:.2g}", kkt));
}

void print_sheet(Text out, Sheet sheet) {
  if (!sheet.rows.empty()) {
    std::ostringstream text;
    sheet.title.front() = static_cast<char>(std::tolower(sheet.title.front()));
    write_sheets(text, {sheet}, {}, "text");
    fmt::format_to(out, "\n{}", text.str());
  }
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
      fmt::format_to(out, "{} without an edge {} significant too, which makes {} in total\n",
                     counted(others, "pair"), others == 1 ? "is" : "are",
                     with_commas(among_edges + others));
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
  for (const StoredNote& note : results.notes("notes", "remark")) {
    if (note.code == "series-within") {
      fmt::format_to(out, "note         {}\n", note.text);
    }
  }
  for (const StoredNote& note : results.notes("result_notes", "remark")) {
    if (note.code != "assumes-pearson") {  // which stands beside the tests
      fmt::format_to(out, "note         {}\n", note.text);
    }
  }
}

void print_networks(Text out, const StoredFit& fit) {
  const StoredComparison comparison(fit);
  const Frame& result = fit.results.rows();
  fmt::format_to(out, "{}\n", comparison.headline());
  const std::span<const StoredComparison::Row> significant = comparison.significant();
  if (!significant.empty()) {
    fmt::format_to(
        out,
        "Each number is the partial correlation in the first group minus that in the second:\n");
  }
  for (const StoredComparison::Row& row :
       significant.first(std::min(significant.size(), kEdgesShown))) {
    fmt::format_to(out, "  {:+.3f}  {} -- {}, {}{}\n", row.edge.value, fit.names[row.edge.row],
                   fit.names[row.edge.column], comparison.label(row.first, row.second),
                   q_text(row.q));
  }
  if (significant.size() > kEdgesShown) {
    fmt::format_to(out, "  and {} more\n",
                   with_commas(std::ssize(significant) - static_cast<std::int64_t>(kEdgesShown)));
  } else if (significant.empty() && comparison.has_tests()) {
    fmt::format_to(out, "That does not show that the networks are equal.\n");
  }
  if (comparison.has_tests()) {
    print_sheet(out, comparison.overall());
  }
  Sheet networks = networks_sheet(fit);
  networks.legend = why_compare_by_tests(fit);
  print_sheet(out, std::move(networks));

  *out = '\n';
  print_data(out, fit);
  if (result.has("gamma_joint")) {
    print_gamma(out, fit, 1);
  }
  if (comparison.paired()) {
    fmt::format_to(out, "tests        paired, since the groups share subjects or clusters\n");
  }
  if (!fit.posterior) {
    print_certificate(out, result);
  }
  for (const ResampleSummary& summary : fit.networks().front().fit.resamples()) {
    fmt::format_to(out, "{:12} {}, for each network\n", summary.name, summary.count());
  }
  for (const StoredPart& part : fit.networks()) {
    if (const ResampleSummary& summary = part.fit.resampled("stability");
        summary.fitted > 0 && fit.networks().size() <= kEdgesShown) {
      fmt::format_to(out, "             CS in {}: {}\n", quote(part.name),
                     all_coefficients(summary));
    }
  }
  print_notes(out, fit.results);
}

void print_between(Text out, const StoredPart& between) {
  const StoredTests& tests = between.fit.tests();
  fmt::format_to(
      out, "between      {} among the means of {}{}\n",
      counted(edge_count(between.fit.graph()), "edge"),
      counted(between.results.rows().integers("n")[0], "subject"),
      tests.has_q ? fmt::format(", {} of them significant", tests.count_significant(true)) : "");
}

}  // namespace

std::string summary_of_fit(const StoredFit& fit) {
  const Results& results = fit.results;
  if (!fit.has_estimate()) {
    return "there is no estimate: " + results.read("failures").text("reason").at(0) + '\n';
  }
  std::string text;
  const Text out(text);
  if (fit.has_networks()) {
    print_networks(out, fit);
    return text;
  }
  const Frame& result = results.rows();
  const std::int64_t p = fit.precision.size;
  const std::int64_t edges = edge_count(fit.graph());
  const std::string contemporaneous = fit.has_lags() ? "contemporaneous: " : "";
  if (fit.has_lags()) {
    fmt::format_to(out, "{}\n{}", StoredTemporal(fit).headline(),
                   fit.tests().has_q ? contemporaneous : "\n");
  }
  if (fit.tests().has_q) {
    print_significant(out, fit, edges);
  } else if (fit.posterior) {
    fmt::format_to(out, "{}\n\n", fit.posterior->headline());
  }
  print_data(out, fit);
  print_gamma(out, fit, edges);
  fmt::format_to(out, "edges        {}{} of {} possible\n", contemporaneous, edges,
                 p * (p - 1) / 2);

  if (fit.tests().has_q) {
    fmt::format_to(out, "tests        {}{}\n", contemporaneous, fit.tests().description);
  }

  if (fit.posterior) {
    fmt::format_to(out, "sampler      {}\ndiagnostics  {}\n", fit.posterior->effort(),
                   fit.posterior->diagnostics());
  } else {
    print_certificate(out, result);
  }
  if (const StoredPart* between = fit.between()) {
    print_between(out, *between);
  }
  for (const ResampleSummary& summary : fit.resamples()) {
    fmt::format_to(out, "{:12} {}{}\n", summary.name, summary.count(),
                   summary.fitted > 0 ? "; " + contemporaneous + summary.finding : "");
    if (summary.fitted > 0 && !summary.on_bridges.empty()) {
      fmt::format_to(out, "bridges      {}\n", summary.on_bridges);
    }
  }
  print_notes(out, results);
  if (!fit.posterior && results.reader().rows("tests/index") == 0 &&
      std::ranges::count(results.read("result_notes").text("code"), "untested") == 0) {
    fmt::format_to(
        out, "note         this stored fit has no edge tests; --overwrite fits again with them\n");
  }
  if (fit.has_lags()) {
    print_sheet(out, temporal_sheet(fit));
  }
  print_strongest(out, fit);
  return text;
}

}  // namespace eagl::analysis
