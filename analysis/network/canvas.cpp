#include "analysis/network/canvas.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <stdexcept>

#include "analysis/network/labels.hpp"
#include "analysis/network/places.hpp"
#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kMostDrawnEdges = 2500;

// In pixels. The legend needs the first. Three or two panels fit beside each other on a page.
constexpr double kLeastCanvasWidth = 580;
constexpr std::array kSharedWidths = {376.0, 572.0};
constexpr double kTitleRoom = 20;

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

Subgraph part_to_draw(const Network& network, const std::vector<Entry>& edges, const Strings& names,
                      const SavedLayout& layout) {
  const std::set<std::string> placed(layout.names.begin(), layout.names.end());
  std::vector<int> wanted;
  for (int variable = 0; variable < network.size; ++variable) {
    if (placed.contains(names[variable])) {
      wanted.push_back(variable);
    }
  }
  if (wanted.empty() && !placed.empty()) {
    throw std::invalid_argument(
        fmt::format("--layout has none of the variables: it places {}, and the network has {}",
                    some_of(layout.names, 3), some_of(names, 3)));
  }
  return subgraph_of(network, edges, kMostDrawnEdges, wanted);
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

}  // namespace

void add_row(std::vector<Panel>& legend, std::vector<Panel> keys) {
  if (!keys.empty()) {
    keys.front().starts_row = true;
  }
  legend.insert(legend.end(), keys.begin(), keys.end());
}

Canvas::Canvas(const Network& network, const std::vector<Entry>& edges, const Strings& names,
               const Groups& groups, const DrawingOptions& options, std::size_t panels)
    : names_(names),
      groups_(groups),
      options_(options),
      part_(part_to_draw(network, edges, names, options.layout)),
      layout_(options.layout) {
  if (part_.variables.empty()) {
    throw std::invalid_argument("the network has no edge to draw");
  }
  points_ = place_nodes(part_, names, layout_);
  if (const std::size_t given = options.layout.names.size();
      given > 0 && layout_.names.size() > given) {
    const std::vector added(layout_.names.begin() + given, layout_.names.end());
    warnings_.push_back(
        fmt::format("--layout has no place for {}; the nodes that it does place stay there",
                    some_of(added, 5)));
  }
  for (const int variable : part_.variables) {
    labels_.push_back(options.labels == NodeLabels::numbers ? std::to_string(variable + 1)
                                                            : names[variable]);
  }

  // Sizes follow from the layout alone, so that networks which share one are drawn alike.
  const auto [side, full] = proportions_for(layout_.points.size());
  set_sizes(side, full);
  if (panels == 1) {
    frame(kLeastCanvasWidth, 0);
    return;
  }

  // The narrower panel serves only if its labels still fit in the nodes. These shrink less than it.
  for (const double width : kSharedWidths) {
    const double smaller = full * std::sqrt(std::min(width / (side + 3 * full), 1.0));
    set_sizes(width - 6 * smaller, smaller);
    margin_ = {std::max(margin_.x, 2.3 * smaller), 2.3 * smaller};
    side_ = width - 2 * margin_.x;
    if (inside_ && panels % 3 == 0) {
      break;
    }
  }
  frame(0, kTitleRoom);
}

void Canvas::set_sizes(double side, double full) {
  const double room = std::min(full, 0.46 * side * least_distance(layout_.points));
  inside_ = options_.labels != NodeLabels::none && fit_inside(labels_, room);
  const bool beside = options_.labels != NodeLabels::none && !inside_;
  side_ = side;
  full_ = full;
  radius_ = inside_ ? room : std::clamp(room, 3.0, 0.45 * full);
  margin_ = {beside ? 4 * full : 1.5 * full, (beside ? 2.2 : 1.5) * full};
}

// Sizes the panel around all the places of the layout, and turns the points into its pixels.
void Canvas::frame(double least_width, double top) {
  const auto [first, last] = std::ranges::minmax(layout_.points, {}, &Point::y);
  size_ = {std::max(side_ + 2 * margin_.x, least_width),
           top + side_ * (last.y - first.y) + 2 * margin_.y};
  for (Point& point : points_) {
    point = {size_.x / 2 + side_ * (point.x - 0.5), top + margin_.y + side_ * (point.y - first.y)};
  }
}

std::vector<Entry> Canvas::placed(const std::vector<Entry>& edges) const {
  std::vector<int> places(names_.size(), -1);
  for (int place = 0; place < std::ssize(part_.variables); ++place) {
    places[part_.variables[place]] = place;
  }
  std::vector<Entry> drawn;
  for (const auto& [from, to, value] : edges) {
    if (places[from] >= 0 && places[to] >= 0 && std::abs(value) > options_.threshold &&
        drawn.size() < kMostDrawnEdges) {
      drawn.push_back({places[from], places[to], value});
    }
  }
  return drawn;
}

// The more edges, the fainter the weak ones. On a given scale they must not depend on the network.
EdgeScale Canvas::scale_for(double strongest, std::size_t edges) {
  const double crowd = options_.edge_scale ? 8.0 * layout_.points.size() : 1.0 * edges;
  const EdgeScale scale{.value = options_.edge_scale.value_or(strongest > 0 ? strongest : 1),
                        .widest = 0.55 * full_,
                        .faintest = std::clamp(2.2 / std::sqrt(crowd + 1), 0.07, 0.35)};
  if (strongest > scale.value) {
    warnings_.push_back(fmt::format(
        "edges reach {:.3g}, and all above --edge-scale {:g} look alike", strongest, scale.value));
  }
  return scale;
}

Panel Canvas::blank_panel(const std::string& title) const {
  Panel panel{.width = size_.x, .height = size_.y, .description = title};
  if (!title.empty()) {
    panel.title(title);
  }
  return panel;
}

std::size_t Canvas::draw_nodes(Panel& panel, const std::vector<Entry>& edges,
                               const std::vector<Loop>& loops) {
  std::vector<std::string_view> inks;
  panel.body += fmt::format(R"(<g class="nodes" {}>)", kNodeOutline);
  for (std::size_t k = 0; k < points_.size(); ++k) {
    const std::string& name = names_[part_.variables[k]];
    const int group = groups_.group[part_.variables[k]];
    const NodeLook look = look_of(group);
    inks.push_back(look.ink);
    panel.body += fmt::format(R"(<g data-name="{}">)", escape_xml(name));
    panel.marker(points_[k], radius_, {.colour = look.fill, .shape = look.shape},
                 group < 0 ? name : fmt::format("{} ({})", name, groups_.names[group]));
    panel.body += "</g>";
  }
  panel.body += "</g>\n";

  std::size_t unlabelled = 0;
  if (inside_) {
    draw_labels_inside(panel, labels_, points_, inks, radius_);
  } else if (options_.labels != NodeLabels::none) {
    unlabelled = draw_labels_beside(panel, labels_, points_, edges, loops, radius_, 0.7 * full_);
  }
  unlabelled_ = std::max(unlabelled_, unlabelled);
  return unlabelled;
}

Drawing Canvas::finish(Figure figure) {
  std::vector<Panel> legend;
  add_row(legend, group_keys(groups_, part_));
  legend.insert(legend.end(), figure.legend.begin(), figure.legend.end());
  if (options_.labels == NodeLabels::numbers) {
    add_row(legend, number_keys(names_, part_.variables));
  }
  figure.legend = std::move(legend);
  if (unlabelled_ > 0) {
    warnings_.push_back(fmt::format("there is no room for {}; try --labels numbers",
                                    counted(unlabelled_, "label")));
  }
  return {std::move(figure), layout_, warnings_};
}

Network union_of(int size, const std::vector<std::vector<Entry>>& lists) {
  std::map<std::pair<int, int>, double> sums;  // by column and then row
  for (const std::vector<Entry>& edges : lists) {
    for (const auto& [a, b, value] : edges) {
      sums[{std::max(a, b), std::min(a, b)}] -= std::abs(value) / static_cast<double>(lists.size());
    }
  }
  for (int j = 0; j < size; ++j) {
    sums[{j, j}] = 1;
  }
  SparseSymmetric precision{size};
  for (const auto& [pair, value] : sums) {
    if (value != 0) {
      precision.entries.push_back({pair.second, pair.first, value});
    }
  }
  return network_of(precision);
}

}  // namespace eagl::analysis
