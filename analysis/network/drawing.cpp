#include "analysis/network/drawing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/network/comparison.hpp"
#include "analysis/network/temporal.hpp"
#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

std::string network_caption(const StoredFit& fit, const Subgraph& part,
                            const DrawingOptions& options, std::size_t unlabelled) {
  const std::int64_t count = fit.network().edge_count;
  std::string caption =
      std::ssize(part.edges) == count ? "It shows " + counted(count, "edge")
      : options.significant_only
          ? fmt::format("It shows {} of {}", with_commas(std::ssize(part.edges)),
                        counted(count, "edge"))
          : fmt::format("It shows {} of {}: the {}strongest", with_commas(std::ssize(part.edges)),
                        counted(count, "edge"),
                        fit.posterior       ? "most probable and then the "
                        : fit.tests().has_q ? "significant and then the "
                                            : "");
  if (options.threshold > 0) {
    caption += fmt::format(", omitting those of absolute size {:g} or less", options.threshold);
  }
  if (std::ssize(part.variables) < fit.network().size) {
    caption += fmt::format(", among {} of the {}", part.variables.size(),
                           counted(fit.network().size, "variable"));
  }
  if (!part.edges.empty()) {
    caption += fmt::format(
        ". Stronger partial correlations have wider and darker lines; their sizes run from "
        "{:.2g} to {:.2g}. Edges are curved only to avoid nodes",
        std::abs(part.edges.back().value), std::abs(part.edges.front().value));
  }
  if (unlabelled > 0) {
    caption += ". There is no room for the labels of " + counted(unlabelled, "variable");
  }
  return caption + ".";
}

Evidence evidence_of(const StoredFit& fit, int a, int b) {
  if (fit.posterior) {
    return fit.posterior->probability(a, b) >= kSureProbability ? Evidence::significant
                                                                : Evidence::not_significant;
  }
  const StoredTests& tests = fit.tests();
  if (!tests.has_q) {
    return Evidence::untested;
  }
  return tests.q(a, b) <= tests.fdr ? Evidence::significant : Evidence::not_significant;
}

// Significant edges go before stronger ones that are not.
std::vector<Entry> edges_by_evidence(const StoredFit& fit, bool significant_only = false) {
  std::vector<Entry> edges = fit.network().edges;
  const auto others = std::stable_partition(edges.begin(), edges.end(), [&](const Entry& edge) {
    return evidence_of(fit, edge.row, edge.column) == Evidence::significant;
  });
  edges.erase(significant_only ? others : edges.end(), edges.end());
  return edges;
}

// Whether the fit, or any of its networks, has that property.
bool any_network(const StoredFit& fit, bool (*holds)(const StoredFit&)) {
  return fit.has_networks() ? std::ranges::any_of(fit.networks(), holds, &StoredPart::fit)
                            : holds(fit);
}

Drawing draw_all_networks(const StoredFit& fit, const DrawingOptions& options) {
  return fit.has_networks() ? draw_networks(fit, options)
         : fit.has_lags()   ? draw_temporal(fit, options)
                            : draw_network(fit, options);
}

}  // namespace

std::vector<Panel> evidence_keys(const StoredFit& fit, const EdgeScale& scale,
                                 const DrawingOptions& options) {
  std::vector<Panel> legend;
  const bool judged = fit.posterior || fit.tests().has_q;
  add_row(legend, edge_keys(scale, judged ? Evidence::significant : Evidence::untested));
  if (options.significant_only) {
    add_row(legend,
            {key("Only edges that are significant at " + fit.tests().level(), {}, Swatch::none)});
  } else if (judged) {
    const std::string sure = fit.posterior
                                 ? fmt::format("probability of at least {}", kSureProbability)
                                 : "significant at " + fit.tests().level();
    add_row(legend, {evidence_key(sure, scale, Evidence::significant),
                     evidence_key(fit.posterior ? "lower probability" : "not significant", scale,
                                  Evidence::not_significant)});
  }
  return legend;
}

Drawing draw_network(const StoredFit& fit, DrawingOptions options) {
  if (const Frame stored = fit.results.read("layout");
      options.layout.names.empty() && !options.circle && stored.size() > 0) {
    options.layout = layout_of(stored, [](std::size_t) { return std::string("the fit's layout"); });
  }
  Canvas canvas(fit.network(), edges_by_evidence(fit), fit.names, fit.groups(), options);
  Subgraph part = canvas.part();
  const EdgeScale scale = canvas.scale_for(
      part.edges.empty() ? 0 : std::abs(part.edges.front().value), part.edges.size());
  const auto judge = [&](const Entry& edge) {
    return evidence_of(fit, part.variables[edge.row], part.variables[edge.column]);
  };
  std::erase_if(part.edges, [&](const Entry& edge) {
    return std::abs(edge.value) <= options.threshold ||
           (options.significant_only && judge(edge) != Evidence::significant);
  });
  const std::vector<Evidence> evidence = mapped(part.edges, judge);

  Panel panel = canvas.blank_panel();
  panel.description = "The network of partial correlations";
  panel.css_class = options.rings || options.significant_only ? "drawing" : "drawing network";
  draw_edges(panel, part.edges, evidence, canvas.points(), canvas.radius(), scale);
  const std::size_t unlabelled = canvas.draw_nodes(panel, part.edges, fit.predictability);
  return canvas.finish({.name = "network",
                        .title = "Variables joined by their partial correlations",
                        .caption = network_caption(fit, part, options, unlabelled),
                        .legend = evidence_keys(fit, scale, options),
                        .panels = {std::move(panel)}});
}

Panel network_panel(Canvas& canvas, const std::string& title, const StoredFit& fit,
                    const EdgeScale& scale) {
  const std::vector<Entry> edges =
      canvas.placed(edges_by_evidence(fit, canvas.options().significant_only));
  const std::vector<int>& variables = canvas.part().variables;
  Panel panel = canvas.blank_panel(title);
  draw_edges(panel, edges,
             mapped(edges,
                    [&](const Entry& edge) {
                      return evidence_of(fit, variables[edge.row], variables[edge.column]);
                    }),
             canvas.points(), canvas.radius(), scale);
  canvas.draw_nodes(panel, edges, fit.predictability);
  return panel;
}

bool is_crowded(const StoredFit& fit) {
  return any_network(fit, [](const StoredFit& one) {
    constexpr std::int64_t kEdgesPerNode = 3;
    constexpr std::int64_t kMostClearEdges = 75;
    const std::int64_t edges = one.network().edge_count;
    const std::int64_t significant = one.tests().count_significant(true);
    return significant > 0 &&
           edges > std::max(kMostClearEdges, kEdgesPerNode * one.precision.size) &&
           edges - significant > one.precision.size;
  });
}

Drawing draw_significant(const StoredFit& fit, DrawingOptions options) {
  if (!any_network(fit, [](const StoredFit& one) { return one.tests().has_q; })) {
    refuse_input("figure", "the figure significant-edges needs edge tests, and this fit has none. ",
                 "Its summary says why; draw ", Mention{"figure", "network"}, " instead");
  }
  options.significant_only = true;
  Drawing drawing = draw_all_networks(fit, options);
  drawing.figure.name = "significant-edges";
  drawing.figure.title = "The significant edges";
  drawing.figure.caption =
      fmt::format("Only the edges of the estimate that are significant at {} are drawn. {}",
                  (fit.has_networks() ? fit.networks().front().fit : fit).tests().level(),
                  drawing.figure.caption);
  if (fit.has_networks()) {
    drawing.figure.caption +=
        " A larger group tends to have more significant edges, so use the panels of differences to "
        "judge whether the networks differ.";
  }
  return drawing;
}

Drawing draw_predictability(const StoredFit& fit, DrawingOptions options) {
  if (fit.predictability.empty()) {
    refuse_input(
        "figure",
        "an earlier version stored this fit, without its predictability; fit the data again");
  }
  if (std::isnan(fit.predictability.front())) {
    refuse_input("figure",
                 "predictability is not defined for log-ratios, since each is determined exactly "
                 "by the others");
  }
  options.rings = true;
  Drawing drawing =
      is_crowded(fit) ? draw_significant(fit, options) : draw_all_networks(fit, options);
  drawing.figure.name = "predictability";
  drawing.figure.title = "How well the other variables predict each one";
  drawing.figure.caption = fmt::format(
      "The dark part of a ring is the share of that variable's variance that the others{} explain, "
      "in a regression without a penalty. {}",
      fit.has_lags() ? " and the earlier values" : "", drawing.figure.caption);
  return drawing;
}

}  // namespace eagl::analysis
