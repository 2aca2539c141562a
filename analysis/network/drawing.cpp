#include "analysis/network/drawing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "analysis/network/comparison.hpp"
#include "analysis/network/temporal.hpp"
#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

std::string network_caption(const StoredFit& fit, const Subgraph& part,
                            const DrawingOptions& options, std::size_t unlabelled) {
  const std::int64_t count = fit.network().edge_count;
  std::string caption =
      std::ssize(part.edges) == count
          ? "It shows " + counted(count, "edge")
          : fmt::format("It shows {} of {}: the {}strongest", with_commas(std::ssize(part.edges)),
                        counted(count, "edge"),
                        fit.posterior       ? "most probable and then the "
                        : fit.tests().has_q ? "significant and then the "
                                            : "");
  if (options.threshold > 0) {
    caption += fmt::format(", with none up to {:g} in size", options.threshold);
  }
  if (std::ssize(part.variables) < fit.network().size) {
    caption += fmt::format(", among {} of the {}", part.variables.size(),
                           counted(fit.network().size, "variable"));
  }
  if (!part.edges.empty()) {
    caption += fmt::format(
        ". Width and depth of colour grow with the size of the partial correlation, here from "
        "{:.2g} to {:.2g}. An edge curves only to pass a node",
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
std::vector<Entry> edges_by_evidence(const StoredFit& fit) {
  std::vector<Entry> edges = fit.network().edges;
  std::stable_partition(edges.begin(), edges.end(), [&](const Entry& edge) {
    return evidence_of(fit, edge.row, edge.column) == Evidence::significant;
  });
  return edges;
}

}  // namespace

std::vector<Panel> evidence_keys(const StoredFit& fit, const EdgeScale& scale) {
  std::vector<Panel> legend;
  const bool judged = fit.posterior || fit.tests().has_q;
  add_row(legend, edge_keys(scale, judged ? Evidence::significant : Evidence::untested));
  if (judged) {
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
      options.layout.names.empty() && stored.size() > 0) {
    options.layout = layout_of(stored, [](std::size_t) { return std::string("the fit's layout"); });
  }
  Canvas canvas(fit.network(), edges_by_evidence(fit), fit.names, fit.groups(), options);
  Subgraph part = canvas.part();
  const EdgeScale scale = canvas.scale_for(
      part.edges.empty() ? 0 : std::abs(part.edges.front().value), part.edges.size());
  std::erase_if(part.edges,
                [&](const Entry& edge) { return std::abs(edge.value) <= options.threshold; });
  const std::vector<Evidence> evidence = mapped(part.edges, [&](const Entry& edge) {
    return evidence_of(fit, part.variables[edge.row], part.variables[edge.column]);
  });

  Panel panel = canvas.blank_panel();
  panel.description = "The network of partial correlations";
  panel.css_class = "network";
  draw_edges(panel, part.edges, evidence, canvas.points(), canvas.radius(), scale);
  const std::size_t unlabelled = canvas.draw_nodes(panel, part.edges);
  return canvas.finish({.name = "network",
                        .title = "Variables joined by their partial correlations",
                        .caption = network_caption(fit, part, options, unlabelled),
                        .legend = evidence_keys(fit, scale),
                        .panels = {std::move(panel)}});
}

Panel network_panel(Canvas& canvas, const std::string& title, const StoredFit& fit,
                    const EdgeScale& scale) {
  const std::vector<Entry> edges = canvas.placed(edges_by_evidence(fit));
  const std::vector<int>& variables = canvas.part().variables;
  Panel panel = canvas.blank_panel(title);
  draw_edges(panel, edges,
             mapped(edges,
                    [&](const Entry& edge) {
                      return evidence_of(fit, variables[edge.row], variables[edge.column]);
                    }),
             canvas.points(), canvas.radius(), scale);
  canvas.draw_nodes(panel, edges);
  return panel;
}

Drawing draw_fit(const StoredFit& fit, const std::string& figure, const DrawingOptions& options) {
  if (!fit.has_estimate()) {
    throw std::invalid_argument("the fit gave no estimate, so there is no network to draw");
  }
  if (figure == "temporal" && !fit.has_lags()) {
    throw std::invalid_argument("this fit has no temporal network, since it has no lags");
  }
  return fit.has_networks()                      ? draw_networks(fit, options)
         : fit.has_lags() && figure != "network" ? draw_temporal(fit, options)
                                                 : draw_network(fit, options);
}

}  // namespace eagl::analysis
