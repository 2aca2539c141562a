#include "cli/fit_summary.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>

#include "analysis/wording.hpp"

namespace eagl::cli {
namespace {

constexpr std::size_t kEdgesShown = 10;

// A fit has one row of results.
void print_gamma(const analysis::Frame& result, std::int64_t edges) {
  const std::string& selector = result.text("selector")[0];
  if (selector == "none") {
    return;
  }
  fmt::print("gamma        {:.4g}, {}\n", result.number("gamma", 0),
             selector == "fixed" ? "as given" : "selected by " + selector);

  const auto end = selector == "fixed" ? "interior" : result.text("grid_end")[0];
  if (end == "sparse") {
    fmt::print("             at the sparse end of the grid: {}\n",
               edges == 0 ? "an empty graph fits best" : "the largest gamma tried");
  } else if (end == "dense") {
    fmt::print("             at the dense end of the grid: the densest graph tried fits best\n");
  }
}

// With the q of each edge that has one.
void print_strongest(const SparseSymmetric& precision, const std::vector<std::string>& names,
                     const analysis::Frame& tested) {
  std::vector<Entry> strongest(kEdgesShown);
  const auto strength = [](const Entry& edge) { return std::abs(edge.value); };
  const auto end = std::ranges::partial_sort_copy(partial_correlations(precision), strongest,
                                                  std::greater(), strength, strength)
                       .out;
  strongest.erase(end, strongest.end());
  if (!strongest.empty()) {
    fmt::print("\nstrongest edges, by partial correlation\n");
  }
  for (const Entry& edge : strongest) {
    double q = NAN;
    const auto& rows = tested.integers("i");
    const auto& columns = tested.integers("j");
    for (std::size_t k = 0; k < tested.size(); ++k) {
      q = rows[k] == edge.row + 1 && columns[k] == edge.column + 1 ? tested.numbers("q")[k] : q;
    }
    fmt::print("  {:+.3f}  {} -- {}{}\n", edge.value, names[edge.row], names[edge.column],
               std::isnan(q) ? ""
               : q < 0.001   ? "  (q < 0.001)"
                             : fmt::format("  (q = {:.2g})", q));
  }
}

void print_resamples(const analysis::Resamples& resamples) {
  if (const auto& count = resamples.bootstrap_count; count.fitted + count.failed > 0) {
    const auto steady = std::ranges::count_if(
        resamples.bootstrap, [](const BootstrappedPair& pair) { return pair.frequency >= 0.95; });
    fmt::print("bootstrap    {}; {} in at least 95% of them\n", count.text(),
               analysis::counted(steady, "edge"));
  }
  if (const auto& count = resamples.stability_count; count.fitted + count.failed > 0) {
    fmt::print("stability    {}{}\n", count.text(),
               resamples.case_dropping
                   ? "; CS: " + analysis::list_coefficients(*resamples.case_dropping)
                   : "");
  }
}

void print_notes(const analysis::Results& results) {
  for (const analysis::StoredNote& note : results.notes("notes", "caution")) {
    fmt::print("caution      [{}] {}\n", note.code, note.text);
  }
  for (const std::string& warning : results.warnings()) {
    spdlog::warn("{}", warning);
    fmt::print("warning      {}\n", warning);
  }
  for (const analysis::StoredNote& note : results.notes("result_notes", "remark")) {
    fmt::print("note         {}\n", note.text);
  }
}

}  // namespace

void print_fit_summary(const analysis::Results& results, const SparseSymmetric& precision,
                       const std::vector<std::string>& names,
                       const analysis::Resamples& resamples) {
  const analysis::Frame& result = results.rows();
  const std::int64_t p = precision.size;
  const std::int64_t edges = edge_count(precision);
  const double alpha = result.number("alpha", 0);
  const analysis::Frame tests = results.read("tests/index");
  if (tests.size() > 0 && !tests.text("test")[0].empty()) {
    const std::int64_t significant = tests.integers("significant")[0];
    fmt::print("{}, of which {} {} significant at a {:g}% false discovery rate\n\n",
               analysis::counted(edges, "edge"), analysis::with_commas(significant),
               significant == 1 ? "is" : "are", 100 * tests.number("fdr", 0));
  }
  fmt::print("data         {} rows, {} variable{}\n", result.integers("n")[0], p,
             p == 1 ? "" : "s");
  fmt::print("method       {}{}\n", result.text("method")[0],
             std::isnan(alpha) ? "" : fmt::format(", alpha {:.3g}", alpha));
  print_gamma(result, edges);
  fmt::print("edges        {} of {} possible\n", edges, p * (p - 1) / 2);

  const double kkt = result.number("kkt", 0);
  fmt::print("certificate  {}{}\n", result.text("status")[0],
             std::isnan(kkt) ? "" : fmt::format(", KKT residual {:.2g}", kkt));
  print_resamples(resamples);
  print_notes(results);
  if (tests.size() == 0 &&
      std::ranges::count(results.read("result_notes").text("code"), "untested") == 0) {
    fmt::print(
        "note         this stored fit has no edge tests; --overwrite fits again with them\n");
  }
  print_strongest(precision, names,
                  tests.size() > 0 ? results.entries("tests", tests, 0) : analysis::Frame());
}

}  // namespace eagl::cli
