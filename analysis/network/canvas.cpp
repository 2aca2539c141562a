#include "analysis/network/canvas.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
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

// Names that are too long for the drawing go into its key, unless that would have more lines.
constexpr std::size_t kMostNamesInKey = 100;
constexpr double kWidestKey = 274;  // two fit beside each other below one panel

// As shares of a node's radius.
constexpr double kInsideOfRing = 0.84;
constexpr double kInsideOfBareRing = 0.62;  // with no label in it
constexpr double kOutsideOfRing = 1.1;
constexpr std::string_view kRingColour = "#39424c";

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

Mark& draw_node(Panel& panel, Point at, double radius, const NodeLook& look,
                std::string_view tooltip = {}) {
  Mark& mark = panel.marker(at, radius, {.colour = look.fill, .shape = look.shape}, tooltip);
  mark.paint.stroke = kRingColour;
  mark.paint.width = 0.9;
  return mark;
}

// The dark part starts at the top, and covers that share of the ring.
void draw_ring(Panel& panel, Point at, double radius, double share) {
  constexpr int kStepsOfRing = 48;
  Paint& track = panel.marker(at, kOutsideOfRing * radius, {.colour = kWhite}).paint;
  track.stroke = kRingColour;
  track.width = 0.5;
  std::vector<Point> sector = {at};
  const int steps = static_cast<int>(std::ceil(kStepsOfRing * share));
  for (int k = 0; k <= steps && steps > 0; ++k) {
    sector.push_back(
        on_circle(at, kOutsideOfRing * radius, 2 * std::numbers::pi * share * k / steps));
  }
  panel.add(Mark::Kind::polygon, std::move(sector), {std::string(kRingColour)});
}

Panel ring_key(double share) {
  Panel panel = key(fmt::format("{:.0f}%", 100 * share), {.colour = {}}, Swatch::marker);
  draw_ring(panel, {7.5, 9}, 6.3, share);
  draw_node(panel, {7.5, 9}, 4.3, {});
  return panel;
}

SavedLayout circle_of(std::vector<int> variables, const Strings& names, const Groups& groups) {
  std::ranges::sort(variables);
  std::vector<int> in_order;  // the groups, as the data first have them
  for (const int variable : variables) {
    place_in(in_order, groups.group[variable]);
  }
  std::ranges::stable_sort(variables, {},
                           [&](int k) { return place_in(in_order, groups.group[k]); });
  SavedLayout layout{.names = picked(names, variables)};
  for (std::size_t k = 0; k < variables.size(); ++k) {
    layout.points.push_back(
        on_circle({0.5, 0.5}, 0.5, 2 * std::numbers::pi * k / variables.size()));
  }
  return layout;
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
    refuse_input("layout", Mention{"layout"}, " has none of the variables: it places ",
                 some_of(layout.names, 3), ", and the network has ", some_of(names, 3));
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
    keys.push_back(key(group < kMostColouredGroups ? groups.names[group] : "other", {.colour = {}},
                       Swatch::marker));
    draw_node(keys.back(), {7, 9}, 5.2, look_of(group));
  }
  return keys;
}

// In columns of one width. A long text takes several lines.
std::vector<Panel> text_keys(const Strings& texts) {
  constexpr double kLetters = 12;
  constexpr double kLine = 14;
  constexpr std::size_t kLongestWord = 40;
  const auto fits = [](const std::string& line) {
    return text_width(line, kLetters) <= kWidestKey;
  };
  std::vector<Panel> keys;
  double widest = 0;
  for (const std::string& text : texts) {
    Panel& panel = keys.emplace_back(Panel{.height = 4, .description = text});
    for (const std::string& line : wrap(text, fits)) {
      const std::string shown = fits(line) ? line : shortened(line, kLongestWord);
      panel.height += kLine;
      panel.text({0, panel.height - 5}, shown, {.size = kLetters});
      widest = std::max(widest, text_width(shown, kLetters) + 4);
    }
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
  if (options.circle) {
    layout_ = circle_of(part_.variables, names, groups);
  }
  if (options.labels == NodeLabels::names && part_.variables.size() <= kMostNamesInKey &&
      !fit_beside(picked(names, part_.variables))) {
    options_.labels = NodeLabels::numbers;
  }
  points_ = place_nodes(part_, names, layout_);
  if (const std::size_t given = options.layout.names.size();
      given > 0 && layout_.names.size() > given) {
    const std::vector added(layout_.names.begin() + given, layout_.names.end());
    warnings_.push_back(compose(
        Mention{"layout"}, " gives no position for ", some_of(added, 5),
        "; these were placed automatically, and the other nodes keep their given positions"));
  }
  for (const int variable : part_.variables) {
    labels_.push_back(options_.labels == NodeLabels::numbers ? std::to_string(variable + 1)
                                                             : names[variable]);
  }

  // Sizes follow from the layout alone, so that networks which share one are drawn alike.
  // A circle has its nodes only on its rim, so they are smaller to leave room for the edges.
  constexpr double kNodesOnCircle = 0.8;
  auto [side, full] = proportions_for(layout_.points.size());
  full *= options.circle ? kNodesOnCircle : 1;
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
  radius_ = inside_ ? room : std::clamp(room, 3.0, (options_.rings ? 0.75 : 0.45) * full);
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
    warnings_.push_back(compose("edges reach ", number_text(strongest, 3), ", and all above ",
                                Mention{"edge_scale", number_text(scale.value)}, " look alike"));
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

std::size_t Canvas::draw_nodes(Panel& panel, const std::vector<Entry>& edges, const Doubles& shares,
                               const std::vector<Loop>& loops) {
  const bool rings = options_.rings && !shares.empty();
  const double radius = !rings ? radius_ : (inside_ ? kInsideOfRing : kInsideOfBareRing) * radius_;
  std::vector<std::string_view> inks;
  for (std::size_t k = 0; k < points_.size(); ++k) {
    const int variable = part_.variables[k];
    const std::string& name = names_[variable];
    const int group = groups_.group[variable];
    std::string tooltip = group < 0 ? name : fmt::format("{} ({})", name, groups_.names[group]);
    if (rings && !std::isnan(shares[variable])) {
      draw_ring(panel, points_[k], radius_, std::clamp(shares[variable], 0.0, 1.0));
      tooltip += fmt::format(": {:.0f}%", 100 * shares[variable]);
    }
    inks.push_back(look_of(group).ink);
    draw_node(panel, points_[k], radius, look_of(group), tooltip).group =
        fmt::format(R"(data-name="{}")", escape_xml(name));
  }

  std::size_t unlabelled = 0;
  if (inside_) {
    draw_labels_inside(panel, labels_, points_, inks, radius);
  } else if (options_.labels != NodeLabels::none) {
    unlabelled = draw_labels_beside(panel, labels_, points_, edges, loops, radius_, 0.7 * full_);
  }
  unlabelled_ = std::max(unlabelled_, unlabelled);
  return unlabelled;
}

// Such as "A1: Am indifferent to the feelings of others", or "1: A1" if the nodes have numbers.
Strings Canvas::key_texts() const {
  std::vector<int> variables = part_.variables;
  std::ranges::sort(variables);
  Strings texts;
  for (const int variable : variables) {
    const std::string& name = names_[variable];
    const std::string longer = options_.key.empty() ? "" : options_.key.at(variable);
    if (options_.labels == NodeLabels::numbers) {
      texts.push_back(fmt::format("{}: {}", variable + 1, longer.empty() ? name : longer));
    } else if (!longer.empty()) {
      texts.push_back(fmt::format("{}: {}", name, longer));
    }
  }
  return texts;
}

Drawing Canvas::finish(Figure figure) {
  std::vector<Panel> legend;
  add_row(legend, group_keys(groups_, part_));
  legend.insert(legend.end(), figure.legend.begin(), figure.legend.end());
  if (options_.rings) {
    add_row(legend, {key("Variance explained by the others", {}, Swatch::none), ring_key(0.25),
                     ring_key(0.5), ring_key(0.75)});
  }
  add_row(legend, text_keys(key_texts()));
  figure.legend = std::move(legend);
  if (unlabelled_ > 0) {
    warnings_.push_back(compose("there is no room for ", counted(unlabelled_, "label"), "; try ",
                                Mention{"labels", "numbers"}));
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
