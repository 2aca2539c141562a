#include <fmt/format.h>

#include <cmath>

#include "analysis/network/drawing.hpp"
#include "analysis/network/nodes.hpp"
#include "analysis/network/resamples.hpp"
#include "analysis/page/page.hpp"
#include "analysis/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kListedEdges = 20;
constexpr std::size_t kListedBlocks = 21;
constexpr std::size_t kListedNotes = 4;  // the provenance has them all
constexpr std::size_t kListedPairs = 3;
constexpr std::size_t kListedMembers = 14;

std::string describe_choice(const Frame& rows) {
  const std::string& selector = rows.text("selector").front();
  std::string text = "Estimated by " + rows.text("method").front();
  if (const double gamma = rows.number("gamma", 0); !std::isnan(gamma)) {
    text += fmt::format(" at γ = {:.4g}, {}", gamma,
                        selector == "fixed" ? "as given" : "chosen by " + selector_label(selector));
  }
  if (const double kkt = rows.number("kkt", 0); !std::isnan(kkt)) {
    text += fmt::format(". The optimality conditions hold to within {:.1e}", kkt);
  }
  return text + ".";
}

std::string headline_of(const Network& network, const StoredTests& tests) {
  if (network.edges.empty()) {
    return fmt::format("No edge joins the {}", counted(network.size, "variable"));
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

void state_tests(Page& page, const FittedNetwork& fit) {
  const StoredTests& tests = fit.tests;
  if (!tests.has_q) {
    if (!fit.network.edges.empty()) {
      page.findings.push_back(fmt::format(
          "{}, so any edge may be chance: an estimate often keeps many false ones.",
          tests.pairs.empty() ? "The edges were not tested" : "The tests give no q on these data"));
    }
    return;
  }

  if (tests.count_significant(true) < fit.network.edge_count) {
    page.findings.emplace_back(
        "An edge that is not significant may be chance, or too weak for this many rows to show.");
  }
  std::vector<TestedPair> lacking = tests.pairs;
  std::erase_if(lacking,
                [&](const TestedPair& pair) { return pair.selected || !tests.significant(pair); });
  std::ranges::stable_sort(lacking, {}, &TestedPair::q);
  std::vector<std::string> labels(lacking.size());
  std::ranges::transform(lacking, labels.begin(), [&](const TestedPair& pair) {
    return fit.names[pair.row] + " – " + fit.names[pair.column];
  });
  if (!labels.empty()) {
    page.findings.push_back(fmt::format(
        "The estimate lacks {} that {} significant at {}: {}.", counted(std::ssize(labels), "pair"),
        labels.size() == 1 ? "is" : "are", tests.level(), some_of(labels, kListedPairs)));
  }
}

// A method without γ, such as the diagonal estimate, may be unable to give an edge.
std::string advice_for_empty_graph(const Frame& rows) {
  const std::string& selector = rows.text("selector").front();
  const double gamma = rows.number("gamma", 0);
  if (std::isnan(gamma)) {
    return "To look for edges, try another --method, or more rows.";
  }
  return fmt::format(
      "To look for weaker edges, try {}a smaller --gamma than {:.3g}, or more rows. An empty graph "
      "does not show that the variables are independent.",
      selector == "cv" ? "" : "--select cv, which tends to keep more, ", gamma);
}

void state_network(Page& page, const Frame& rows, const FittedNetwork& fit) {
  const Network& network = fit.network;
  const std::vector<std::string>& names = fit.names;
  page.headline = headline_of(network, fit.tests);
  state_tests(page, fit);
  page.findings.push_back(describe_choice(rows));
  if (const std::string& end = rows.text("grid_end").front(); end != "interior") {
    page.findings.emplace_back(
        end == "sparse" ? "That γ is the largest tried: the criterion favours the sparsest graph."
                        : "That γ is the smallest tried: a denser graph might score better.");
  }
  if (network.edges.empty()) {
    if (network.size > 1) {
      page.findings.push_back(advice_for_empty_graph(rows));
    }
    return;
  }

  const Entry& top = network.edges.front();
  const auto hub = std::ranges::max_element(network.degree);
  page.findings.push_back(fmt::format(
      "The strongest edge joins {} and {}, with a partial correlation of {:.3f}. {} has the most "
      "edges, {}.",
      names[top.row], names[top.column], top.value, names[hub - network.degree.begin()], *hub));
  page.findings.push_back(fmt::format(
      "The edges join {:.3g}% of all pairs: {} positively and {} negatively. They form {}.",
      200.0 * network.edge_count / network.size / (network.size - 1),
      with_commas(network.edge_count - network.negative_count), with_commas(network.negative_count),
      counted(std::ssize(network.communities), "block")));
}

Sheet edges_sheet(const Network& network, const std::vector<std::string>& names,
                  const StoredTests& tests) {
  const std::size_t count = std::min(kListedEdges, network.edges.size());
  Sheet sheet{.title = fmt::format("{} of {}", count, counted(network.edge_count, "edge")),
              .header = {{"from"}, {"to"}, {"partial correlation"}},
              .legend = "The correlation of two variables once all the others are held fixed.",
              .left_columns = 2};
  for (std::size_t k = 0; k < count; ++k) {
    const Entry& edge = network.edges[k];
    sheet.rows.push_back({{names[edge.row]}, {names[edge.column]}, {rounded(edge.value, 3)}});
    if (tests.has_q) {
      const double q = tests.q(edge.row, edge.column);
      sheet.rows.back().push_back(
          {.text = q < 0.001 ? "< 0.001" : rounded(q, 3), .best = q <= tests.fdr});
    }
  }
  if (tests.has_q) {
    sheet.header.push_back({"q"});
    sheet.legend += fmt::format(
        " q is the lowest false discovery rate at which the edge is significant, and is bold up to "
        "{:g}.",
        tests.fdr);
  }
  return sheet;
}

std::string main_group(const std::vector<int>& members, const Groups& groups) {
  std::vector<int> sizes(groups.names.size());
  for (const int member : members) {
    if (groups.group[member] >= 0) {
      ++sizes[groups.group[member]];
    }
  }
  const auto most = std::ranges::max_element(sizes);
  return *most == 0 ? "" : fmt::format("{} ({})", groups.names[most - sizes.begin()], *most);
}

// `groups` is null unless the user gave some.
Sheet blocks_sheet(const Network& network, const std::vector<std::string>& names,
                   const Groups* groups) {
  std::vector<double> strength(network.size);
  for (const auto& [a, b, value] : network.edges) {
    const double within = network.community[a] == network.community[b] ? std::abs(value) : 0;
    strength[a] += within;
    strength[b] += within;
  }

  const std::size_t count = std::min(kListedBlocks, network.communities.size());
  Sheet sheet{count < network.communities.size()
                  ? fmt::format("The {} largest of {} blocks", count, network.communities.size())
                  : counted(count, "block"),
              {{"block"}, {"size"}, {"members"}}};
  sheet.legend =
      "A block is more strongly joined within than to the rest (Louvain modularity), and its most "
      "strongly tied members come first. Blocks describe this estimate, and are not a test.";
  for (std::size_t k = 0; k < count; ++k) {
    std::vector<int> members = network.communities[k];
    std::ranges::stable_sort(members, std::greater(), [&](int member) { return strength[member]; });
    std::vector<std::string> labels(members.size());
    std::ranges::transform(members, labels.begin(), [&](int member) { return names[member]; });
    sheet.rows.push_back({{std::to_string(k + 1)},
                          {std::to_string(members.size())},
                          {some_of(labels, kListedMembers)}});
    if (groups != nullptr) {
      sheet.rows.back().push_back({main_group(members, *groups)});
    }
  }
  if (groups != nullptr) {
    sheet.header.push_back({"main group"});
  }
  sheet.left_columns = sheet.header.size();
  return sheet;
}

std::string controls_of(const Network& network) {
  const bool has_rule = !std::isnan(network.deviation);
  return fill("network.html",
              {{"rule", fmt::format("{:.6g}", has_rule ? 2 * network.deviation : 0)},
               {"disabled", has_rule ? "" : "disabled"}});
}

void add_network(Page& page, const Frame& rows, const FittedNetwork& fit) {
  const auto& [precision, network, names, groups, users_groups, tests] = fit;
  state_network(page, rows, fit);
  if (const auto missing = std::ranges::count(groups.group, -1); users_groups && missing > 0) {
    page.findings.push_back(
        fmt::format("The table of groups gives no group to {}.", counted(missing, "variable")));
  }

  Section strongest{.title = "Strongest edges"};
  if (std::optional<Figure> intervals = intervals_figure(tests, names)) {
    strongest.figures.push_back(std::move(*intervals));
  }
  if (network.edges.empty()) {
    page.sections = {strongest};
    return;
  }
  strongest.sheets = {edges_sheet(network, names, tests)};
  page.sections = {{"Network", controls_of(network), {draw_network(fit).figure}},
                   strongest,
                   {.title = "Centrality", .figures = {centrality_figure(precision, names)}},
                   {.title = "Blocks",
                    .figures = {heat_map_figure(network, names)},
                    .sheets = {blocks_sheet(network, names, users_groups ? &groups : nullptr)}}};
}

}  // namespace

Page fit_page(const Results& results, const std::filesystem::path& groups) {
  Page page{"Network", "The fit gave no estimate"};
  if (results.rows().size() > 0) {
    const Setting setting = setting_of(results.rows(), 0);
    page.subject =
        fmt::format("Network · {} · {}", counted(setting.n, "row"), counted(setting.p, "variable"));
  }

  if (const std::optional<FittedNetwork> fit = fitted_network(results, groups)) {
    add_network(page, results.rows(), *fit);
    const Resamples resamples = read_resamples(results, fit->precision);
    page.sections.push_back(
        {.title = "Resampling", .figures = resampling_figures(resamples, fit->names)});
    if (resamples.case_dropping) {
      page.findings.push_back(
          "The share of rows that can be dropped before a statistic changes much (CS): " +
          list_coefficients(*resamples.case_dropping) + ".");
    }
  }
  const Frame notes = results.read("notes");
  for (std::size_t k = 0, listed = 0; k < notes.size() && listed < kListedNotes; ++k) {
    if (!notes.has("level") || notes.text("level")[k] != "caution") {
      page.findings.push_back("On the data: " + notes.text("text")[k]);
      ++listed;
    }
  }
  page.sections.push_back(
      {.title = "Selection", .figures = selection_figures(results, blocks_of(results))});
  return page;
}

}  // namespace eagl::analysis
