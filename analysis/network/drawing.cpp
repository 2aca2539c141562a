#include "analysis/network/drawing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <stdexcept>

#include "analysis/network/edges.hpp"
#include "analysis/network/labels.hpp"
#include "analysis/network/places.hpp"
#include "analysis/network/subgraph.hpp"
#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kMostDrawnEdges = 2500;
constexpr std::string_view kNodeOutline = R"(stroke="#39424c" stroke-width="0.9")";

struct NodeLook {
  std::string_view fill = "#ffffff";
  std::string_view ink = "#111111";
  Shape shape = Shape::circle;
};

// Without the blue and orange of the edges, and far enough apart in lightness to be told apart
// with any colour blindness. When they run out, the shape changes.
constexpr std::array<NodeLook, 7> kGroupLooks = {{{"#f7e463"},
                                                  {"#6fbf94"},
                                                  {"#cdb0ea"},
                                                  {"#7d3f74", "#ffffff"},
                                                  {"#cfeedd"},
                                                  {"#2c6437", "#ffffff"},
                                                  {"#1c1c1c", "#ffffff"}}};
constexpr std::array kGroupShapes = {Shape::circle, Shape::square, Shape::diamond};
constexpr int kMostColouredGroups = kGroupLooks.size() * kGroupShapes.size();

NodeLook look_of(int group) {
  if (group < 0 || group >= kMostColouredGroups) {
    return {};
  }
  NodeLook look = kGroupLooks[group % kGroupLooks.size()];
  look.shape = kGroupShapes[group / kGroupLooks.size()];
  return look;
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
Subgraph part_to_draw(const StoredFit& fit, const SavedLayout& layout) {
  const std::set<std::string> placed(layout.names.begin(), layout.names.end());
  std::vector<int> wanted;
  for (int variable = 0; variable < fit.network().size; ++variable) {
    if (placed.contains(fit.names[variable])) {
      wanted.push_back(variable);
    }
  }
  if (wanted.empty() && !placed.empty()) {
    throw std::invalid_argument(
        fmt::format("--layout has none of the variables: it places {}, and the network has {}",
                    some_of(layout.names, 3), some_of(fit.names, 3)));
  }

  std::vector<Entry> edges = fit.network().edges;
  std::stable_partition(edges.begin(), edges.end(), [&](const Entry& edge) {
    return evidence_of(fit, edge.row, edge.column) == Evidence::significant;
  });
  return subgraph_of(fit.network(), edges, kMostDrawnEdges, wanted);
}

// Between two places, or 1 if there is no second.
double least_distance(const std::vector<Point>& points) {
  double least = 1;
  for (std::size_t a = 0; a < points.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      least = std::min(least, squared_distance(points[a], points[b]));
    }
  }
  return std::sqrt(least);
}

// A panel around all the places of a layout. Turns `points` into its pixels.
Panel frame_around(const SavedLayout& layout, double side, Point margin,
                   std::vector<Point>& points) {
  const auto [top, bottom] = std::ranges::minmax(layout.points, {}, &Point::y);
  const double width = std::max(side + 2 * margin.x, 580.0);  // the legend needs as much
  for (Point& point : points) {
    point = {width / 2 + side * (point.x - 0.5), margin.y + side * (point.y - top.y)};
  }
  return {.width = width,
          .height = side * (bottom.y - top.y) + 2 * margin.y,
          .description = "The network of partial correlations",
          .css_class = "network"};
}

void draw_nodes(Panel& panel, const StoredFit& fit, const Subgraph& part,
                const std::vector<Point>& points, double radius) {
  panel.body += fmt::format(R"(<g class="nodes" {}>)", kNodeOutline);
  for (std::size_t k = 0; k < points.size(); ++k) {
    const std::string& name = fit.names[part.variables[k]];
    const int group = fit.groups().group[part.variables[k]];
    const NodeLook look = look_of(group);
    panel.body += fmt::format(R"(<g data-name="{}">)", escape_xml(name));
    panel.marker(points[k], radius, {.colour = look.fill, .shape = look.shape},
                 group < 0 ? name : fmt::format("{} ({})", name, fit.groups().names[group]));
    panel.body += "</g>";
  }
  panel.body += "</g>\n";
}

void add_row(std::vector<Panel>& legend, std::vector<Panel> keys) {
  if (!keys.empty()) {
    keys.front().starts_row = true;
  }
  legend.insert(legend.end(), keys.begin(), keys.end());
}

std::vector<Panel> group_keys(const Groups& groups, const Subgraph& part) {
  std::set<int> present;
  for (const int variable : part.variables) {
    const int group = groups.group[variable];
    present.insert(group < 0 ? kMostColouredGroups : std::min(group, kMostColouredGroups));
  }

  std::vector<Panel> keys;
  for (const int group : present) {
    const NodeLook look = look_of(group);
    Panel& panel =
        keys.emplace_back(key(group < kMostColouredGroups ? groups.names[group] : "other",
                              {.colour = "none"}, Swatch::marker));
    panel.body += fmt::format("<g {}>", kNodeOutline);
    panel.marker({7, 9}, 5.2, {.colour = look.fill, .shape = look.shape});
    panel.body += "</g>";
  }
  return keys;
}

// In columns of one width.
std::vector<Panel> number_keys(const std::vector<std::string>& names, std::vector<int> variables) {
  std::ranges::sort(variables);
  std::vector<Panel> keys;
  double widest = 0;
  for (const int variable : variables) {
    keys.push_back(key(fmt::format("{}: {}", variable + 1, names[variable]), {}, Swatch::none));
    widest = std::max(widest, keys.back().width);
  }
  for (Panel& panel : keys) {
    panel.width = widest;
  }
  return keys;
}

std::vector<Panel> network_legend(const StoredFit& fit, const Subgraph& part,
                                  const EdgeScale& scale, NodeLabels labels) {
  std::vector<Panel> legend;
  add_row(legend, group_keys(fit.groups(), part));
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
  if (labels == NodeLabels::numbers) {
    add_row(legend, number_keys(fit.names, part.variables));
  }
  return legend;
}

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

}  // namespace

Drawing draw_network(const StoredFit& fit, const DrawingOptions& options) {
  Drawing drawing{.layout = options.layout};
  Subgraph part = part_to_draw(fit, options.layout);
  if (part.variables.empty()) {
    throw std::invalid_argument("the network has no edge to draw");
  }
  std::vector<Point> points = place_nodes(part, fit.names, drawing.layout);
  const std::size_t given = options.layout.names.size();
  if (given > 0 && drawing.layout.names.size() > given) {
    const std::vector added(drawing.layout.names.begin() + given, drawing.layout.names.end());
    drawing.warnings.push_back(
        fmt::format("--layout has no place for {}; the nodes that it does place stay there",
                    some_of(added, 5)));
  }

  std::vector<std::string> labels;
  std::vector<std::string_view> inks;
  for (const int variable : part.variables) {
    labels.push_back(options.labels == NodeLabels::numbers ? std::to_string(variable + 1)
                                                           : fit.names[variable]);
    inks.push_back(look_of(fit.groups().group[variable]).ink);
  }

  // Sizes follow from the layout alone, so that networks which share one are drawn alike.
  const auto [side, full] = proportions_for(drawing.layout.points.size());
  const double room = std::min(full, 0.46 * side * least_distance(drawing.layout.points));
  const bool inside = options.labels != NodeLabels::none && fit_inside(labels, room);
  const bool beside = options.labels != NodeLabels::none && !inside;
  const double radius = inside ? room : std::clamp(room, 3.0, 0.45 * full);
  Panel panel = frame_around(drawing.layout, side,
                             {beside ? 4 * full : 1.5 * full, (beside ? 2.2 : 1.5) * full}, points);

  const double strongest = part.edges.empty() ? 1 : std::abs(part.edges.front().value);
  // The more edges, the fainter the weak ones. On a given scale they must not depend on the
  // network.
  const double crowd =
      options.edge_scale ? 8.0 * drawing.layout.points.size() : 1.0 * part.edges.size();
  const EdgeScale scale{.value = options.edge_scale.value_or(strongest),
                        .widest = 0.55 * full,
                        .faintest = std::clamp(2.2 / std::sqrt(crowd + 1), 0.07, 0.35)};
  if (strongest > scale.value && !part.edges.empty()) {
    drawing.warnings.push_back(fmt::format(
        "edges reach {:.3g}, and all above --edge-scale {:g} look alike", strongest, scale.value));
  }
  std::erase_if(part.edges,
                [&](const Entry& edge) { return std::abs(edge.value) <= options.threshold; });
  const std::vector<Evidence> evidence = mapped(part.edges, [&](const Entry& edge) {
    return evidence_of(fit, part.variables[edge.row], part.variables[edge.column]);
  });

  draw_edges(panel, part.edges, evidence, points, radius, scale);
  draw_nodes(panel, fit, part, points, radius);
  std::size_t unlabelled = 0;
  if (inside) {
    draw_labels_inside(panel, labels, points, inks, radius);
  } else if (beside) {
    unlabelled = draw_labels_beside(panel, labels, points, part.edges, radius, 0.7 * full);
  }
  if (unlabelled > 0) {
    drawing.warnings.push_back(
        fmt::format("there is no room for {}; try --labels numbers", counted(unlabelled, "label")));
  }

  drawing.figure = {.name = "network",
                    .title = "Variables joined by their partial correlations",
                    .caption = network_caption(fit, part, options, unlabelled),
                    .legend = network_legend(fit, part, scale, options.labels),
                    .panels = {std::move(panel)}};
  return drawing;
}

}  // namespace eagl::analysis
