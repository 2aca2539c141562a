#include "analysis/network/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/wording.hpp"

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

// With the q of each edge that has one.
void print_strongest(Text out, const SparseSymmetric& precision,
                     const std::vector<std::string>& names, const Frame& tested) {
  std::vector<Entry> strongest(kEdgesShown);
  const auto strength = [](const Entry& edge) { return std::abs(edge.value); };
  const auto end = std::ranges::partial_sort_copy(partial_correlations(precision), strongest,
                                                  std::greater(), strength, strength)
                       .out;
  strongest.erase(end, strongest.end());
  if (!strongest.empty()) {
    fmt::format_to(out, "\nstrongest edges, by partial correlation\n");
  }
  for (const Entry& edge : strongest) {
    double q = NAN;
    const auto& rows = tested.integers("i");
    const auto& columns = tested.integers("j");
    for (std::size_t k = 0; k < tested.size(); ++k) {
      q = rows[k] == edge.row + 1 && columns[k] == edge.column + 1 ? tested.numbers("q")[k] : q;
    }
    fmt::format_to(out, "  {:+.3f}  {} -- {}{}\n", edge.value, names[edge.row], names[edge.column],
                   std::isnan(q) ? ""
                   : q < 0.001   ? "  (q < 0.001)"
                                 : fmt::format("  (q = {:.2g})", q));
  }
}

void print_resamples(Text out, const Resamples& resamples) {
  if (const auto& count = resamples.bootstrap_count; count.fitted + count.failed > 0) {
    const auto steady = std::ranges::count_if(
        resamples.bootstrap, [](const BootstrappedPair& pair) { return pair.frequency >= 0.95; });
    fmt::format_to(out, "bootstrap    {}; {} in at least 95% of them\n", count.text(),
                   counted(steady, "edge"));
  }
  if (const auto& count = resamples.stability_count; count.fitted + count.failed > 0) {
    fmt::format_to(
        out, "stability    {}{}\n", count.text(),
        resamples.case_dropping ? "; CS: " + list_coefficients(*resamples.case_dropping) : "");
  }
}

void print_notes(Text out, const Results& results) {
  for (const StoredNote& note : results.notes("notes", "caution")) {
    fmt::format_to(out, "caution      [{}] {}\n", note.code, note.text);
  }
  for (const std::string& warning : results.warnings()) {
    fmt::format_to(out, "warning      {}\n", warning);
  }
  for (const StoredNote& note : results.notes("result_notes", "remark")) {
    fmt::format_to(out, "note         {}\n", note.text);
  }
}

}  // namespace

std::string summary_of_fit(const Results& results, const SparseSymmetric& precision,
                           const std::vector<std::string>& names, const Resamples& resamples) {
  std::string text;
  const Text out(text);
  const Frame& result = results.rows();
  const std::int64_t p = precision.size;
  const std::int64_t edges = edge_count(precision);
  const double alpha = result.number("alpha", 0);
  const Frame tests = results.read("tests/index");
  if (tests.size() > 0 && !tests.text("test")[0].empty()) {
    const std::int64_t significant = tests.integers("significant")[0];
    fmt::format_to(out, "{}, of which {} {} significant at a {:g}% false discovery rate\n\n",
                   counted(edges, "edge"), with_commas(significant),
                   significant == 1 ? "is" : "are", 100 * tests.number("fdr", 0));
  }
  fmt::format_to(out, "data         {} rows, {} variable{}\n", result.integers("n")[0], p,
                 p == 1 ? "" : "s");
  fmt::format_to(out, "method       {}{}\n", result.text("method")[0],
                 std::isnan(alpha) ? "" : fmt::format(", alpha {:.3g}", alpha));
  print_gamma(out, result, edges);
  fmt::format_to(out, "edges        {} of {} possible\n", edges, p * (p - 1) / 2);

  const double kkt = result.number("kkt", 0);
  fmt::format_to(out, "certificate  {}{}\n", result.text("status")[0],
                 std::isnan(kkt) ? "" : fmt::format(", KKT residual {:.2g}", kkt));
  print_resamples(out, resamples);
  print_notes(out, results);
  if (tests.size() == 0 &&
      std::ranges::count(results.read("result_notes").text("code"), "untested") == 0) {
    fmt::format_to(
        out, "note         this stored fit has no edge tests; --overwrite fits again with them\n");
  }
  print_strongest(out, precision, names,
                  tests.size() > 0 ? results.entries("tests", tests, 0) : Frame());
  return text;
}

}  // namespace eagl::analysis
