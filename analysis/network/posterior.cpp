#include "analysis/network/posterior.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/network/edge_tests.hpp"
#include "analysis/network/edges.hpp"
#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

using LikelyPair = StoredPosterior::Pair;

// The figure of probabilities shows twice as many pairs as are selected, and at least so many.
constexpr std::size_t kFewestRanked = 20;
constexpr std::size_t kMostRankedMarkers = 400;

}  // namespace

double StoredPosterior::probability(int a, int b) const {
  const auto place = [](const LikelyPair& pair) { return std::pair(pair.column, pair.row); };
  const std::pair wanted(std::max(a, b), std::min(a, b));
  const auto found = std::ranges::lower_bound(pairs, wanted, {}, place);
  return found != pairs.end() && place(*found) == wanted ? found->probability : 0;
}

std::vector<Entry> StoredPosterior::graph() const {
  std::vector<Entry> edges;
  for (const LikelyPair& pair : pairs) {
    if (pair.selected) {
      edges.push_back({pair.row, pair.column, 1});
    }
  }
  return edges;
}

std::string StoredPosterior::headline() const {
  const std::int64_t edges = std::ssize(graph());
  return fmt::format("{} at {}", edges == 0 ? "no edges" : counted(edges, "edge"),
                     fdr_text(facts.number("fdr", 0)));
}

std::string StoredPosterior::effort() const {
  return fmt::format("{} of {}, of which the first half is discarded",
                     counted(facts.integers("chains")[0], "chain"),
                     counted(facts.integers("sweeps")[0], "sweep"));
}

std::string StoredPosterior::diagnostics() const {
  if (std::isnan(facts.number("rhat", 0))) {
    return "no pair has a high enough edge probability for R-hat and the effective sample size to "
           "be checked";
  }
  const std::int64_t disputed = facts.integers("disagreements")[0];
  return fmt::format(
      "R-hat is at most {:.2f}; the effective sample size is at least {:.0f}, with a median of "
      "{:.0f}; {}",
      facts.number("rhat", 0), facts.number("ess", 0), facts.number("median_ess", 0),
      facts.integers("chains")[0] == 1
          ? "agreement between chains cannot be checked with only one chain"
          : "the chains disagree on " + (disputed == 0 ? "no pair" : counted(disputed, "pair")));
}

std::optional<StoredPosterior> read_posterior(const Results& results, const Frame& estimates,
                                              std::size_t row) {
  const Frame index = results.read(kPosteriorLayers.name + "/index");
  if (index.size() == 0) {
    return std::nullopt;
  }
  const Integers& owners = index.integers("result");
  const std::size_t own =
      std::ranges::find(owners, estimates.integers("result")[row]) - owners.begin();
  if (own == owners.size()) {
    return std::nullopt;
  }

  StoredPosterior posterior{results.read(kPosteriorLayers.name + "/index", own, 1)};
  const Frame stored = results.entries(kPosteriorLayers.name, index, own);
  const auto& i = stored.integers("i");
  const auto& j = stored.integers("j");
  const auto& probability = stored.numbers("probability");
  const auto& value = stored.numbers("partial_correlation");
  const auto& lower = stored.numbers("lower");
  const auto& upper = stored.numbers("upper");
  const auto& selected = stored.integers("selected");
  const std::int64_t size = index.integers("p")[own];
  for (std::size_t k = 0; k < stored.size(); ++k) {
    require_pair(kPosteriorLayers.name, i[k], j[k], size);
    if (probability[k] > 0) {
      posterior.pairs.push_back({static_cast<int>(i[k] - 1), static_cast<int>(j[k] - 1),
                                 probability[k], value[k], lower[k], upper[k], selected[k] != 0});
    }
  }
  return posterior;
}

std::string probability_text(double probability) {
  return probability > 0.99 ? "> 0.99" : rounded(probability, 2);
}

Figure probabilities_figure(const StoredPosterior& posterior, const Strings& names) {
  std::vector<LikelyPair> pairs = posterior.pairs;
  std::ranges::stable_sort(pairs, std::greater(), &LikelyPair::probability);
  const std::size_t edges = posterior.graph().size();
  pairs.resize(std::min(pairs.size(), std::max(2 * edges, kFewestRanked)));

  Axis x{.label = "pairs, from the most probable"};
  Axis y{.label = "probability"};
  x.include(0);
  x.include(static_cast<double>(std::max(pairs.size(), kFewestRanked)));
  y.include(0);
  y.include(1);
  Plot plot("Posterior probabilities", x, y, {1.6 * kPanelWidth, 290});
  const Pen chosen = {.colour = kPositiveColour};
  const Pen others = {.colour = "#b4bac2"};
  const std::size_t step = pairs.size() / kMostRankedMarkers + 1;
  for (std::size_t k = 0; k < pairs.size(); k += step) {
    const LikelyPair& pair = pairs[k];
    plot.marker({static_cast<double>(k + 1), pair.probability}, pair.selected ? chosen : others,
                fmt::format("{}: {}", pair_label(names, pair.row, pair.column),
                            probability_text(pair.probability)),
                2.6);
  }
  return {.name = "probabilities",
          .title = "How probable each edge is",
          .caption = fmt::format(
              "The {} with the highest probabilities{}. Each is the posterior probability that the "
              "pair has an edge with the estimated sign. A sharp drop means that the graph is well "
              "determined, and a gradual one that many pairs are uncertain.",
              counted(std::ssize(pairs), "pair"),
              step > 1 ? fmt::format(", of which one in {} is drawn", step) : ""),
          .legend = {key("selected at " + fdr_text(posterior.facts.number("fdr", 0)), chosen,
                         Swatch::marker),
                     key("not selected", others, Swatch::marker)},
          .panels = {plot.panel()}};
}

Figures credible_figures(const StoredPosterior& posterior, const Strings& names) {
  std::vector<Interval> intervals;
  for (const auto& [row, column, probability, value, lower, upper, selected] : posterior.pairs) {
    if (selected) {
      intervals.push_back(
          {pair_label(names, row, column), value, lower, upper, probability >= kSureProbability});
    }
  }
  if (intervals.empty()) {
    return {};
  }
  Figure figure = strongest_intervals(intervals, "95% credible intervals");
  figure.caption = fmt::format(
      "The {} with the largest posterior mean partial correlations. Where many true edges are too "
      "weak to detect, these intervals contain the true value much less often than 95% of the "
      "time.",
      counted(std::ssize(intervals), "edge"));
  figure.legend = {estimate_key(fmt::format("probability of at least {}", kSureProbability), true),
                   estimate_key("lower probability", false)};
  return {figure};
}

}  // namespace eagl::analysis
