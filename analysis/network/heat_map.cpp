#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "analysis/figures/matrix_cells.hpp"
#include "analysis/network/drawing.hpp"
#include "analysis/network/edges.hpp"
#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr int kMostCells = 300;
constexpr int kMostLabelled = 40;
constexpr int kShades = 6;
constexpr double kSide = 480;

// Each shade starts at 1/1.6 of the next, since partial correlations crowd near zero.
constexpr double kShadeRatio = 1.6;

int shade_of(double value, double strongest) {
  const double below = std::log(strongest / std::abs(value)) / std::log(kShadeRatio);
  return kShades - 1 - static_cast<int>(std::min<double>(below, kShades - 1));
}

std::string colour_of_shade(bool positive, int shade) {
  return tint(positive ? kPositiveColour : kNegativeColour,
              std::lerp(0.14, 1.0, shade / (kShades - 1.0)));
}

// A cell takes its strongest edge.
void draw_edge_cells(Panel& panel, const Network& network, const std::vector<int>& cell, int cells,
                     double margin) {
  std::map<std::string, MatrixCells> by_colour;
  std::vector<bool> filled(static_cast<std::size_t>(cells) * cells);
  for (const Entry& edge : network.edges) {
    const auto [a, b] = std::minmax(cell[edge.row], cell[edge.column]);
    if (!filled[a * cells + b]) {
      filled[a * cells + b] = true;
      by_colour[colour_of_shade(edge.value > 0,
                                shade_of(edge.value, std::abs(network.edges[0].value)))]
          .emplace_back(a, b);
    }
  }
  for (const auto& [colour, own] : by_colour) {
    fill_both_cells(panel, {margin, margin}, kSide / cells, own, colour);
  }
}

Panel colour_scale(double strongest) {
  constexpr double kStep = 26;
  Panel panel{2 * kShades * kStep + 36, 46, "The scale of partial correlations"};
  panel.text({panel.width / 2, 11}, "Partial correlation", {"middle"});
  for (const int sign : {-1, 1}) {
    for (int shade = 0; shade < kShades; ++shade) {
      const double outer = panel.width / 2 + sign * (shade + 1) * kStep;
      panel.box({std::min(outer, outer - sign * kStep), 17}, {kStep, 12},
                colour_of_shade(sign > 0, shade));
      if (shade % 2 == 1) {
        const double value = sign * strongest / std::pow(kShadeRatio, kShades - 1 - shade);
        panel.text({outer, 43}, fmt::format("{:.2g}", value), {"middle", 11, kFaintInk});
      }
    }
  }
  panel.text({panel.width / 2, 43}, "0", {"middle", 11, kFaintInk});
  return panel;
}

}  // namespace

Figure heat_map_figure(const Network& network, const std::vector<std::string>& names) {
  std::vector<int> order;
  for (const std::vector<int>& community : network.communities) {
    order.insert(order.end(), community.begin(), community.end());
  }
  const int count = static_cast<int>(order.size());
  const int bin = (count + kMostCells - 1) / kMostCells;
  const int cells = (count + bin - 1) / bin;
  const double step = kSide / cells / bin;  // pixels a variable
  const bool named = count <= kMostLabelled;

  std::vector<int> cell(network.size);
  double margin = text_width("block 10", 12) + 8;
  for (int k = 0; k < count; ++k) {
    cell[order[k]] = k / bin;
    margin = named ? std::max(margin, text_width(shortened(names[order[k]], 18), 12) + 8) : margin;
  }

  Panel panel{margin + kSide + 2, margin + kSide + 2, "The matrix of partial correlations",
              "matrix"};
  panel.box({margin, margin}, {kSide, kSide}, {}, kRule);
  draw_edge_cells(panel, network, cell, cells, margin);

  double start = 0;
  for (std::size_t k = 0; k < network.communities.size(); ++k) {
    const double length = step * network.communities[k].size();
    if (length >= 4) {
      panel.box({margin + start, margin + start}, {length, length}, {}, kFaintInk);
    }
    if (!named && length >= 13) {
      label_row_and_column(panel, {margin, margin}, start + length / 2,
                           fmt::format("block {}", k + 1), 12);
    }
    start += length;
  }
  for (int k = 0; k < count && named; ++k) {
    label_row_and_column(panel, {margin, margin}, (k + 0.5) * step, shortened(names[order[k]], 18),
                         12);
  }

  std::string caption = fmt::format(
      "Rows and columns are the {} with an edge{}, ordered so that each block (a community of "
      "variables) is a square on the diagonal. Zeros and the diagonal itself are white.",
      counted(count, "variable"),
      std::ssize(network.edges) < network.edge_count
          ? " among the strongest " + with_commas(std::ssize(network.edges))
          : "");
  if (bin > 1) {
    caption += fmt::format(" A cell shows the strongest of {0} × {0} entries.", bin);
  }
  return {"heat-map",
          "The matrix, ordered by block",
          caption,
          {colour_scale(std::abs(network.edges.front().value))},
          {panel}};
}

}  // namespace eagl::analysis
