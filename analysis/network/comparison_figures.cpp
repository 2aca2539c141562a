#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "analysis/network/comparison.hpp"
#include "analysis/network/drawing.hpp"
#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kMostDrawnNetworks = 6;
constexpr std::size_t kMostDrawnContrasts = 3;

// The significant differences between two networks.
struct Contrast {
  std::pair<int, int> networks;
  std::vector<Entry> edges;
};

// Those with the most differences come first. Up to three networks have all of theirs drawn.
std::vector<Contrast> contrasts_to_draw(const StoredComparison& comparison, int count) {
  std::map<std::pair<int, int>, std::vector<Entry>> all;
  for (int second = 1; second < count && count <= 3 && comparison.has_tests(); ++second) {
    for (int first = 0; first < second; ++first) {
      all[{first, second}];
    }
  }
  for (const StoredComparison::Row& row : comparison.significant()) {
    all[{row.first, row.second}].push_back(row.edge);
  }
  std::vector<Contrast> contrasts;
  contrasts.reserve(all.size());
  for (auto& [networks, edges] : all) {
    contrasts.push_back({networks, std::move(edges)});
  }
  if (contrasts.size() > kMostDrawnContrasts) {
    std::ranges::stable_sort(contrasts, std::greater(),
                             [](const Contrast& one) { return one.edges.size(); });
    contrasts.resize(kMostDrawnContrasts);
  }
  return contrasts;
}

// Those of the contrasts, and then others from all along their order.
std::vector<int> networks_to_draw(const std::vector<Contrast>& contrasts, int count) {
  std::vector<int> chosen;
  for (const Contrast& contrast : contrasts) {
    place_in(chosen, contrast.networks.first);
    place_in(chosen, contrast.networks.second);
  }
  const int most = std::min<int>(count, kMostDrawnNetworks);
  for (int k = 0; k < most && std::ssize(chosen) < most; ++k) {
    place_in(chosen, k * (count - 1) / std::max(most - 1, 1));
  }
  std::ranges::sort(chosen);
  return chosen;
}

Panel contrast_panel(Canvas& canvas, const StoredComparison& comparison, const Contrast& contrast,
                     const EdgeScale& scale) {
  const std::vector<Entry> edges = canvas.placed(contrast.edges);
  Panel panel = canvas.blank_panel(fmt::format(
      "{}: {}", comparison.label(contrast.networks.first, contrast.networks.second),
      contrast.edges.empty() ? "no significant difference"
                             : counted(std::ssize(contrast.edges), "significant difference")));
  draw_edges(panel, edges, std::vector(edges.size(), Evidence::significant), canvas.points(),
             canvas.radius(), scale);
  canvas.draw_nodes(panel, edges);
  return panel;
}

}  // namespace

Drawing draw_networks(const StoredFit& fit, const DrawingOptions& options) {
  const std::deque<StoredPart>& parts = fit.networks();
  const StoredComparison comparison(fit);
  const int count = static_cast<int>(parts.size());
  const std::vector<Contrast> contrasts =
      options.rings ? std::vector<Contrast>() : contrasts_to_draw(comparison, count);
  const std::vector<int> drawn = networks_to_draw(contrasts, count);

  std::vector<std::vector<Entry>> all;
  all.reserve(parts.size());
  for (const StoredPart& part : parts) {
    all.push_back(partial_correlations(part.fit.graph()));
  }
  double strongest = 0;
  std::size_t most_edges = 0;
  for (const int k : drawn) {
    most_edges = std::max(most_edges, all[k].size());
    for (const Entry& edge : all[k]) {
      strongest = std::max(strongest, std::abs(edge.value));
    }
  }
  const Network common = union_of(static_cast<int>(fit.names.size()), all);
  const Groups groups = fit.has_groups() ? fit.groups() : blocks_of(common);
  Canvas canvas(common, common.edges, fit.names, groups, options, drawn.size() + contrasts.size());
  const EdgeScale scale = canvas.scale_for(strongest, most_edges);

  Figure figure{.name = "networks",
                .title = "The network of each group, and their differences",
                .caption = "All panels have the same layout and the same scale.",
                .legend = evidence_keys(parts[drawn.front()].fit, scale, options)};
  for (const int k : drawn) {
    figure.panels.push_back(
        network_panel(canvas,
                      fmt::format("{} ({})", shortened(parts[k].name, 40),
                                  counted(parts[k].results.rows().integers("n")[0], "row")),
                      parts[k].fit, scale));
  }
  for (const Contrast& contrast : contrasts) {
    figure.panels.push_back(contrast_panel(canvas, comparison, contrast, scale));
  }
  if (std::ssize(drawn) < count) {
    figure.caption += fmt::format(" They show {} of the {} networks.", drawn.size(), count);
  }
  if (std::ssize(canvas.part().variables) < common.size) {
    figure.caption += fmt::format(" They show {} of the {}.", canvas.part().variables.size(),
                                  counted(common.size, "variable"));
  }
  if (!contrasts.empty()) {
    figure.caption += fmt::format(
        " A panel of differences shows the differences that are significant at {}{}. Blue means "
        "that the partial correlation is higher in the first group, and orange that it is lower.",
        comparison.level(),
        count > 3 ? ", for a pair of groups with the most such differences" : "");
  }
  return canvas.finish(std::move(figure));
}

Figures differences_figures(const StoredFit& fit) {
  const StoredComparison comparison(fit);
  if (comparison.leading().empty()) {
    return {};
  }
  const bool two = fit.networks().size() == 2;
  std::vector<Interval> intervals;
  for (const StoredComparison::Row& row : comparison.leading()) {
    if (intervals.size() < kMostIntervals) {
      intervals.push_back({pair_label(fit.names, row.edge.row, row.edge.column) +
                               (two ? "" : ", " + comparison.label(row.first, row.second)),
                           row.edge.value, row.lower, row.upper,
                           intervals.size() < comparison.significant().size()});
    }
  }
  Figure figure = strongest_intervals(
      intervals, two ? comparison.label(0, 1) + ", with 95% intervals" : "95% intervals",
      "difference in partial correlation");
  figure.name = "differences";
  figure.title = "The clearest differences, with their intervals";
  figure.caption = fmt::format(
      "The {} with the smallest p-values{}. The intervals are not adjusted for multiple "
      "comparisons, so where there is no true difference, about one in twenty excludes zero by "
      "chance.",
      counted(std::ssize(intervals), "difference"),
      comparison.paired() ? ", from paired tests" : "");
  figure.legend = {estimate_key("significant at " + comparison.level(), true),
                   estimate_key("not significant", false)};
  return {figure};
}

}  // namespace eagl::analysis
