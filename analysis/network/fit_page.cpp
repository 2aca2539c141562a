#include <fmt/format.h>

#include <cmath>

#include "analysis/network/comparison.hpp"
#include "analysis/network/outputs.hpp"
#include "analysis/network/resampling_figures.hpp"
#include "analysis/network/temporal.hpp"
#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kListedNotes = 4;  // the provenance has them all
constexpr std::size_t kListedPairs = 3;

// Such as "γ = 0.1, chosen by CV"; or empty for a method without γ.
std::string penalties_text(const StoredFit& fit) {
  const Frame& result = fit.results.rows();
  const double gamma = result.number("gamma", 0);
  if (std::isnan(gamma)) {
    return "";
  }
  std::string second;
  for (const auto& [name, kind] : {std::pair("gamma_joint", "joint"), {"gamma_lag", "temporal"}}) {
    if (result.has(name)) {
      second = fmt::format("a {} penalty of {:.4g}", kind, result.number(name, 0));
    }
  }
  return fit.with_sources(fmt::format("γ = {:.4g}", gamma), second,
                          "chosen by " + selector_label(result.text("selector").front()));
}

std::string describe_choice(const StoredFit& fit) {
  const Frame& rows = fit.results.rows();
  std::string text = "Estimated by " + rows.text("method").front();
  if (const std::string penalties = penalties_text(fit); !penalties.empty()) {
    text += " at " + penalties;
  }
  if (const double kkt = rows.number("kkt", 0); !std::isnan(kkt)) {
    text += fmt::format(". The optimality conditions hold to within {:.1e}", kkt);
  }
  return text + ".";
}

std::string headline_of(const Network& network, const StoredTests& tests) {
  if (network.edges.empty()) {
    const std::int64_t significant = tests.count_significant(false);
    return fmt::format("No edge joins the {}{}", counted(network.size, "variable"),
                       significant > 0 ? ", but " + significant_pairs(significant) : "");
  }
  if (tests.has_q) {
    const std::int64_t significant = tests.count_significant(true);
    return fmt::format("{}, of which {} {} significant at {}", counted(network.edge_count, "edge"),
                       with_commas(significant), significant == 1 ? "is" : "are", tests.level());
  }
  const auto joined_up = network.size - std::ranges::count(network.degree, 0);
  return fmt::format("{} among {}{}", counted(network.edge_count, "edge"),
                     joined_up < network.size ? with_commas(joined_up) + " of " : "",
                     counted(network.size, "variable"));
}

// Returns whether the fit has a remark with that code.
bool state_remark(Page& page, const StoredFit& fit, std::string_view code) {
  const std::string text = fit.remark(code);
  if (!text.empty()) {
    page.findings.push_back(capitalized(text) + '.');
  }
  return !text.empty();
}

void state_tests(Page& page, const StoredFit& fit) {
  const StoredTests& tests = fit.tests();
  if (!tests.has_q) {
    if (!fit.network().edges.empty()) {
      page.findings.push_back(
          fmt::format("{}, so any edge may be due to chance: a penalised estimate often keeps many "
                      "false edges.",
                      tests.pairs.empty() ? "The edges were not tested"
                                          : "The tests give no q-values on these data"));
    }
    return;
  }

  if (!state_remark(page, fit, "jackknife")) {
    page.findings.push_back(fmt::format("The q values come from {}.", tests.description));
  }
  state_remark(page, fit, "untested-pairs");
  state_remark(page, fit, "assumes-pearson");
  if (tests.count_significant(true) < fit.network().edge_count) {
    page.findings.emplace_back(
        "An edge that is not significant may be due to chance, or may be real but too weak to "
        "confirm at this sample size.");
  }
  std::vector<TestedPair> lacking = tests.pairs;
  std::erase_if(lacking,
                [&](const TestedPair& pair) { return pair.selected || !tests.significant(pair); });
  std::ranges::stable_sort(lacking, {}, &TestedPair::q);
  const Strings labels = mapped(lacking, [&](const TestedPair& pair) {
    return fit.names[pair.row] + " – " + fit.names[pair.column];
  });
  if (!labels.empty()) {
    page.findings.push_back(
        fmt::format("The estimate has no edge for {} that {} significant at {}: {}.",
                    counted(std::ssize(labels), "pair"), labels.size() == 1 ? "is" : "are",
                    tests.level(), some_of(labels, kListedPairs)));
  }
}

// The fit's own advice suits its options and its front end. An old fit has none, and nor has a
// method without γ, such as the diagonal estimate, which may be unable to give an edge.
void advise_on_empty_graph(Page& page, const Frame& rows, const StoredFit& fit) {
  if (!state_remark(page, fit, "empty")) {
    page.findings.push_back(fmt::format(
        "An empty graph does not show that the variables are unrelated. To look for edges, try {}, "
        "or more rows.",
        std::isnan(rows.number("gamma", 0)) ? "another method" : "a smaller gamma"));
  }
}

void state_network(Page& page, const Frame& rows, const StoredFit& fit) {
  const Network& network = fit.network();
  const std::vector<std::string>& names = fit.names;
  if (fit.posterior) {
    page.headline = capitalized(fit.posterior->headline());
    page.findings.push_back(fmt::format("Estimated by {}, with {}.", rows.text("method").front(),
                                        fit.posterior->effort()));
    page.findings.push_back(capitalized(fit.posterior->diagnostics()) + '.');
    state_remark(page, fit, "approximate");
  } else {
    page.headline = headline_of(network, fit.tests());
    state_tests(page, fit);
    page.findings.push_back(describe_choice(fit));
    state_remark(page, fit, "few-edges");
    state_remark(page, fit, "fast-scan");
    state_remark(page, fit, "exact-scan");
  }
  if (const std::string& end = rows.text("grid_end").front();
      !state_remark(page, fit, "grid-end") && end != "interior") {
    page.findings.emplace_back(
        end == "sparse" ? "That γ is the largest tried: the criterion favours the sparsest graph."
                        : "That γ is the smallest tried: a denser graph might score better.");
  }
  if (network.edges.empty()) {
    if (network.size > 1) {
      advise_on_empty_graph(page, rows, fit);
    }
    return;
  }

  const Entry& top = network.edges.front();
  const TestedPair test = fit.tests().of(top.row, top.column);
  const auto hub = std::ranges::max_element(network.degree);
  page.findings.push_back(fmt::format(
      "The strongest edge joins {} and {}, with a partial correlation of {:.3f}{}. {} has the most "
      "edges, {}.",
      names[top.row], names[top.column], top.value,
      std::isnan(test.lower)
          ? ""
          : fmt::format(" with the penalty and {:.3f} without it", test.partial_correlation),
      names[hub - network.degree.begin()], *hub));
  page.findings.push_back(fmt::format(
      "The edges join {:.3g}% of all pairs: {} positively and {} negatively. They form {}.",
      200.0 * network.edge_count / network.size / (network.size - 1),
      with_commas(network.edge_count - network.negative_count), with_commas(network.negative_count),
      counted(std::ssize(network.communities), "block")));
  state_remark(page, fit, "disconnected");
}

// What was said of the network so far is about the contemporaneous one.
void state_temporal(Page& page, const StoredFit& fit) {
  page.findings.insert(
      page.findings.begin(),
      fmt::format("The rest of this list is about the contemporaneous network: {}.",
                  page.headline));
  page.headline = capitalized(StoredTemporal(fit).headline());
  if (const StoredPart* between = fit.between()) {
    page.findings.insert(page.findings.begin(),
                         fmt::format("Between the {}: {}.",
                                     counted(between->results.rows().integers("n")[0], "subject"),
                                     headline_of(between->fit.network(), between->fit.tests())));
  }
  state_remark(page, fit, "between");
}

void state_networks(Page& page, const Frame& rows, const StoredFit& fit) {
  const StoredComparison comparison(fit);
  page.headline = capitalized(comparison.headline());
  if (!comparison.significant().empty()) {
    const StoredComparison::Row& top = comparison.significant().front();
    page.findings.push_back(
        fmt::format("The clearest difference is in {}, where {} is {:+.3f}, from {:.3f} to {:.3f}.",
                    pair_label(fit.names, top.edge.row, top.edge.column),
                    comparison.label(top.first, top.second), top.edge.value, top.lower, top.upper));
  } else if (comparison.has_tests()) {
    page.findings.emplace_back(
        "That does not show that the networks are equal. The intervals say how large a difference "
        "could still be.");
  }
  if (comparison.paired()) {
    page.findings.emplace_back("The groups share subjects or clusters, so the tests are paired.");
  }
  page.findings.push_back(why_compare_by_tests(fit));
  page.findings.emplace_back(
      "Each network has a report of its own, with its edges' tests and its centralities. The "
      "command writes them to the folders network-1, network-2 and so on.");
  if (rows.has("gamma_joint")) {
    page.findings.push_back(describe_choice(fit));
  }
  for (const StoredNote& note : fit.results.notes("result_notes", "remark")) {
    if (note.code != "untested") {  // which every page states
      page.findings.push_back(capitalized(note.text) + '.');
    }
  }
  if (comparison.has_tests()) {
    page.evidence.push_back(comparison.overall());
  }
}

void add_figures(Page& page, const StoredFit& fit) {
  for (const FitFigure& declared : fit_figures()) {
    if (!declared.suits(fit)) {
      continue;
    }
    if (page.sections.empty() || page.sections.back().title != declared.section) {
      page.sections.push_back({declared.section});
    }
    Section& section = page.sections.back();
    section.controls += declared.controls ? declared.controls(fit) : "";
    std::ranges::move(declared.figures(fit), std::back_inserter(section.figures));
    if (Sheet sheet = declared.sheet ? declared.sheet(fit) : Sheet(); !sheet.rows.empty()) {
      section.sheets.push_back(std::move(sheet));
    }
  }
}

}  // namespace

Page fit_page(const StoredFit& fit) {
  const Results& results = fit.results;
  Page page{"Network", "The fit gave no estimate"};
  if (results.rows().size() > 0) {
    const Setting setting = setting_of(results.rows(), 0);
    page.subject =
        fmt::format("Network · {} · {}", counted(setting.n, "row"), counted(setting.p, "variable"));
  }

  if (fit.has_estimate() && fit.has_networks()) {
    page.subject.replace(0, page.subject.find(' '), counted(std::ssize(fit.networks()), "network"));
    state_networks(page, results.rows(), fit);
    add_figures(page, fit);
  } else if (fit.has_estimate()) {
    if (results.rows().has("name")) {
      page.subject.insert(page.subject.find(' '), " " + quote(results.rows().text("name")[0]));
    }
    state_network(page, results.rows(), fit);
    if (fit.has_lags()) {
      state_temporal(page, fit);
    }
    if (const auto missing = std::ranges::count(fit.groups().group, -1);
        fit.has_groups() && missing > 0) {
      page.findings.push_back(fmt::format("The table of groups does not assign a group to {}.",
                                          counted(missing, "variable")));
    }
    if (const ResampleSummary& summary = fit.resampled("stability"); summary.fitted > 0) {
      page.findings.push_back(
          "Correlation stability (CS), the share of rows that can be dropped before a statistic "
          "changes much: " +
          all_coefficients(summary) + ".");
    }
    add_figures(page, fit);
  }
  const Frame notes = results.read("notes");
  for (std::size_t k = 0, listed = 0; k < notes.size() && listed < kListedNotes; ++k) {
    if (!notes.has("level") || notes.text("level")[k] != "caution") {
      page.findings.push_back("On the data: " + notes.text("text")[k]);
      ++listed;
    }
  }
  return page;
}

}  // namespace eagl::analysis
