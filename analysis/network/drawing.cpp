#include "analysis/network/drawing.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <set>

#include "analysis/figures/figures.hpp"
#include "analysis/figures/plot.hpp"
#include "analysis/network/layout.hpp"
#include "analysis/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr int kMostNodes = 500;     // a network up to this size is drawn with all its variables
constexpr int kCroppedNodes = 300;  // and a larger one with this many
constexpr std::size_t kMostDrawnEdges = 2500;
constexpr std::size_t kMostTrueEdges = 1000;
constexpr std::size_t kMostColouredGroups = 3 * kColours;
constexpr std::size_t kMostNamesOnAPhone = 40;
constexpr Pen kUngrouped{"#9aa4ae"};

// The part of a network that is drawn. Its edges join places in `variables`.
struct Drawn {
  std::vector<int> variables;
  std::vector<Entry> edges;
  std::vector<Point> points;
};

// Takes edges from the strongest down. Once the nodes run out, only edges between them are added.
Drawn choose(const Network& network, std::size_t most_edges) {
  Drawn drawn;
  std::vector<int> place(network.size, -1);
  const auto add = [&](int variable) {
    if (place[variable] < 0) {
      place[variable] = static_cast<int>(drawn.variables.size());
      drawn.variables.push_back(variable);
    }
    return place[variable];
  };

  const int most_nodes = network.size <= kMostNodes ? kMostNodes : kCroppedNodes;
  for (const auto& [a, b, value] : network.edges) {
    const int fresh = (place[a] < 0 ? 1 : 0) + (place[b] < 0 ? 1 : 0);
    if (drawn.edges.size() < most_edges && std::ssize(drawn.variables) + fresh <= most_nodes) {
      drawn.edges.push_back({add(a), add(b), value});
    }
  }
  for (int variable = 0; variable < network.size && network.size <= kMostNodes; ++variable) {
    add(variable);
  }
  return drawn;
}

void place(Drawn& drawn, const Network& network, Point corner, double side) {
  std::vector<int> community;
  community.reserve(drawn.variables.size());
  for (const int variable : drawn.variables) {
    community.push_back(network.community[variable]);
  }
  drawn.points = lay_out(community, drawn.edges);
  for (Point& point : drawn.points) {
    point = {corner.x + side * point.x, corner.y + side * point.y};
  }
}

// The weakest first, so that the strongest lie on top. `marked` adds "from to value" to each.
void draw_edges(Panel& panel, const Drawn& drawn, double widest, bool marked) {
  const double faintest = std::clamp(150.0 / (1 + drawn.edges.size()), 0.07, 0.3);
  for (const bool positive : {true, false}) {
    panel.body += fmt::format(R"(<g stroke="{}">)", positive ? kPositiveColour : kNegativeColour);
    for (auto edge = drawn.edges.rbegin(); edge != drawn.edges.rend(); ++edge) {
      if ((edge->value > 0) != positive) {
        continue;
      }
      const double strength = std::abs(edge->value / drawn.edges.front().value);
      const Point from = drawn.points[edge->row];
      const Point to = drawn.points[edge->column];
      panel.body += fmt::format(
          R"(<path d="M{:.0f} {:.0f}L{:.0f} {:.0f}" stroke-width="{:.1f}" stroke-opacity="{:.2f}"{}/>)",
          from.x, from.y, to.x, to.y, std::lerp(0.4, widest, strength),
          std::lerp(faintest, 0.9, strength),
          marked ? fmt::format(R"( data-edge="{} {} {:.6g}")", edge->row, edge->column, edge->value)
                 : "");
    }
    panel.body += "</g>\n";
  }
}

// Names beside the first `most` nodes, which have the strongest edges, wherever one is clear of the
// other names and nodes.
void draw_names(Panel& panel, const Drawn& drawn, const std::vector<std::string>& names,
                double radius, double size, std::size_t most, std::string_view attributes) {
  struct Box {
    Point centre;
    Point half;
  };
  std::vector<Box> taken;
  taken.reserve(2 * drawn.points.size());
  for (const Point& point : drawn.points) {
    taken.push_back({point, {0.7 * radius, 0.7 * radius}});
  }

  panel.body += fmt::format(
      R"(<g {} stroke="#fff" stroke-width="{:.1f}" stroke-linejoin="round" paint-order="stroke">)",
      attributes, size / 4);
  for (std::size_t k = 0; k < std::min(most, drawn.points.size()); ++k) {
    const std::string name = shortened(names[drawn.variables[k]], 18);
    const Point half{text_width(name, size) * 0.56, size / 2};
    const auto [x, y] = drawn.points[k];
    const Point away{half.x + radius + 1, half.y + radius + 1};
    for (const Point centre :
         {Point{x, y - away.y}, {x, y + away.y}, {x + away.x, y}, {x - away.x, y}}) {
      const auto overlaps = [&](const Box& other) {
        return std::abs(other.centre.x - centre.x) < other.half.x + half.x &&
               std::abs(other.centre.y - centre.y) < other.half.y + half.y;
      };
      if (centre.x >= half.x && centre.x + half.x <= panel.width && centre.y >= half.y &&
          centre.y + half.y <= panel.height && std::ranges::none_of(taken, overlaps)) {
        taken.push_back({centre, half});
        panel.text({centre.x, centre.y + 0.36 * size}, name, {"middle", size});
        break;
      }
    }
  }
  panel.body += "</g>\n";
}

Pen pen_of_group(int group) {
  return group < 0 || group >= kMostColouredGroups ? kUngrouped : pen(group);
}

void draw_nodes(Panel& panel, const Drawn& drawn, const std::vector<std::string>& names,
                const Groups& groups, double radius) {
  panel.body += R"(<g class="nodes" stroke="#fff">)";
  for (std::size_t k = 0; k < drawn.variables.size(); ++k) {
    const std::string& name = names[drawn.variables[k]];
    const int group = groups.group[drawn.variables[k]];
    panel.body += fmt::format(R"(<g data-name="{}">)", escape_xml(name));
    panel.marker(drawn.points[k], radius, pen_of_group(group),
                 group < 0 ? name : fmt::format("{} ({})", name, groups.names[group]));
    panel.body += "</g>";
  }
  panel.body += "</g>\n";
}

std::vector<Panel> sign_legend() {
  return {key("positive partial correlation", {kPositiveColour, 3}, Swatch::line),
          key("negative", {kNegativeColour, 3}, Swatch::line)};
}

std::vector<Panel> network_legend(const Drawn& drawn, const Groups& groups) {
  std::set<int> present;
  for (const int variable : drawn.variables) {
    present.insert(groups.group[variable]);
  }

  std::vector<Panel> legend = sign_legend();
  for (const int group : present) {
    if (group >= 0 && group < kMostColouredGroups) {
      legend.push_back(key(groups.names[group], pen(group), Swatch::marker));
    }
  }
  if (legend.size() - 2 < present.size()) {
    legend.push_back(key("other", kUngrouped, Swatch::marker));
  }
  return legend;
}

std::string extent_of(const Drawn& drawn, const Network& network) {
  if (std::ssize(drawn.edges) == network.edge_count) {
    return counted(network.edge_count, "edge");
  }
  if (drawn.variables.size() < network.size) {
    return fmt::format("{} of {}", with_commas(std::ssize(drawn.edges)),
                       counted(network.edge_count, "edge"));
  }
  return fmt::format("the {} of {}", counted(std::ssize(drawn.edges), "strongest edge"),
                     with_commas(network.edge_count));
}

}  // namespace

Figure network_figure(const Network& network, const std::vector<std::string>& names,
                      const Groups& groups) {
  Drawn drawn = choose(network, kMostDrawnEdges);
  const std::size_t nodes = drawn.variables.size();
  const double side = nodes > 60 ? 900 : 560;
  const double margin = nodes > 60 ? 28 : 50;
  const double radius = nodes > 60 ? 5 : 7;
  place(drawn, network, {margin, margin}, side - 2 * margin);

  Panel panel{side, side, "The network of partial correlations", "network"};
  draw_edges(panel, drawn, 5, true);
  draw_nodes(panel, drawn, names, groups, radius);
  draw_names(panel, drawn, names, radius, nodes > 60 ? 10 : 13, nodes, R"(class="names wide")");
  draw_names(panel, drawn, names, radius, side / 32, kMostNamesOnAPhone,
             R"(class="names narrow" display="none")");

  std::string caption = "It shows " + extent_of(drawn, network);
  if (nodes < network.size) {
    caption += fmt::format(": the strongest, among the {} of {} that have the strongest edges",
                           nodes, counted(network.size, "variable"));
  }
  if (!drawn.edges.empty()) {
    caption += fmt::format(
        ". Width grows with the size of the partial correlation, here from {:.2g} "
        "to {:.2g}",
        std::abs(drawn.edges.back().value), std::abs(drawn.edges.front().value));
  }
  return {"network",
          "Variables joined by their partial correlations",
          caption + ".",
          network_legend(drawn, groups),
          {panel}};
}

Figures truth_figures(const Results& results) {
  Figure figure{
      "true-graphs", "The graph of each model",
      "An edge is a non-zero entry of the true precision matrix, and its width grows with "
      "the size of the partial correlation.",
      sign_legend()};

  const Frame index = results.read("truth/index");
  std::set<std::pair<std::string, std::int64_t>> seen;
  for (std::size_t row = 0; row < index.size(); ++row) {
    const Setting setting = setting_of(index, row);
    if (!seen.emplace(setting.model, setting.p).second) {
      continue;
    }
    const Network network = network_of(results.matrix("truth", index, row));
    Drawn drawn = choose(network, kMostTrueEdges);
    place(drawn, network, {20, 46}, kPanelWidth - 40);

    Panel panel{kPanelWidth, kPanelWidth + 14, "The true graph of model " + setting.model};
    panel.title(fmt::format("Model {}, p = {}", setting.model, setting.p));
    const bool cropped = drawn.variables.size() < network.size;
    panel.text({0, 31},
               capitalized(extent_of(drawn, network)) +
                   (cropped ? ", among " + counted(drawn.variables.size(), "variable") : ""),
               {.colour = kFaintInk});
    draw_edges(panel, drawn, drawn.edges.size() > 500 ? 0.5 : 1.2, false);
    for (const Point& point : drawn.points) {
      panel.marker(point, drawn.points.size() > 60 ? 1.7 : 3, {});
    }
    figure.panels.push_back(std::move(panel));
  }
  return figure.panels.empty() ? Figures{} : Figures{figure};
}

}  // namespace eagl::analysis
