// ROC and precision-recall curves. Each replication's curve is read off at fixed places along the
// horizontal axis, and the heights there are averaged.
#include <array>
#include <cmath>

#include "analysis/results/wording.hpp"
#include "analysis/study/figures/figures.hpp"

namespace eagl::analysis {
namespace {

constexpr int kCurveSteps = 100;

// Most of an ROC curve's rise is near 0, so its places are closer there.
double false_rate_at(int step) {
  return std::pow(static_cast<double>(step) / kCurveSteps, 2);
}

double recall_at(int step) {
  return static_cast<double>(step) / kCurveSteps;
}

struct MeanCurves {
  std::array<double, kCurveSteps + 1> recalls{};     // sums, by false positive rate
  std::array<double, kCurveSteps + 1> precisions{};  // sums, by recall
  double count = 0;

  // Between two points, the ROC curve is a straight line, and the precision is the second's. Both
  // end with all pairs, where the rate and the recall are 1.
  void add(const Frame& points, std::size_t first, std::size_t end) {
    const Doubles& rate = points.numbers("false_positive_rate");
    const Doubles& recall = points.numbers("recall");
    std::size_t beyond = first;
    std::size_t reaching = first;
    for (int step = 0; step <= kCurveSteps; ++step) {
      while (beyond < end && rate[beyond] <= false_rate_at(step)) {
        ++beyond;
      }
      const Point from = beyond > first ? Point{rate[beyond - 1], recall[beyond - 1]} : Point{};
      recalls[step] += beyond == end
                           ? from.y
                           : std::lerp(from.y, recall[beyond],
                                       (false_rate_at(step) - from.x) / (rate[beyond] - from.x));

      while (reaching + 1 < end && (recall[reaching] < recall_at(step) || recall[reaching] == 0)) {
        ++reaching;
      }
      precisions[step] += points.numbers("precision")[reaching];
    }
    ++count;
  }
};

using CurvesByMethod = std::map<std::pair<Setting, std::string>, MeanCurves>;

CurvesByMethod read_mean_curves(const Results& results) {
  constexpr std::int64_t kRowsHeld = 1 << 16;
  CurvesByMethod curves;
  const std::int64_t rows = results.reader().rows("roc");
  for (std::int64_t start = 0; start < rows;) {
    const Frame chunk = results.read("roc", start, std::min(kRowsHeld, rows - start));
    const auto key_at = [&](std::size_t row) {
      return std::pair(setting_of(chunk, row), chunk.text("method")[row]);
    };
    const Integers& replications = chunk.integers("replication");
    std::size_t first = 0;
    for (std::size_t end = 1; end <= chunk.size(); ++end) {
      if (end == chunk.size()
              ? start + std::ssize(replications) == rows || first == 0
              : replications[end] != replications[first] || key_at(end) != key_at(first)) {
        curves[key_at(first)].add(chunk, first, end);
        first = end;
      }
    }
    start += static_cast<std::int64_t>(first);  // a curve that the chunk cuts is read again
  }
  return curves;
}

Figure ranking_figure(const Results& results, const std::vector<Lineup>& lineups,
                      const CurvesByMethod& curves, bool roc) {
  Figure figure{roc ? "roc" : "precision-recall", roc ? "ROC curves" : "Precision against recall",
                roc ? "The mean recall at each false positive rate, along each method's path."
                    : "The mean precision at each recall, along each method's path."};
  const Strings methods = methods_in(lineups);
  Pens pens(methods, Swatch::line);
  std::vector<Setting> settings;
  for (const Lineup& lineup : lineups) {
    place_in(settings, lineup.setting);
  }

  for (const Setting& setting : settings) {
    Plot plot(capitalized(results.label(setting)),
              {.label = roc ? "False positive rate" : "Recall", .low = 0, .high = 1},
              {.label = roc ? "Recall" : "Precision", .low = 0, .high = 1});
    std::vector<const MeanCurves*> drawn;
    for (const std::string& method : methods) {
      if (const auto found = curves.find({setting, method}); found != curves.end()) {
        const auto& [recalls, precisions, count] = found->second;
        std::vector<Point> line;
        for (int step = 0; step <= kCurveSteps; ++step) {
          line.push_back(roc ? Point{false_rate_at(step), recalls[step] / count}
                             : Point{recall_at(step), precisions[step] / count});
        }

        // Methods with one path have one curve. A line that covers another is broken, so both show.
        Pen pen = pens.use(method);
        const auto is_same = [&](const MeanCurves* other) {
          return other->recalls == found->second.recalls;
        };
        pen.dash = std::ranges::any_of(drawn, is_same) ? "8 8" : pen.dash;
        plot.line(line, pen);
        place_in(figure.shows.methods, method);
        drawn.push_back(&found->second);
      }
    }
    if (!drawn.empty()) {
      figure.panels.push_back(plot.panel());
    }
  }
  figure.legend = pens.legend();
  return figure;
}

}  // namespace

Figures ranking_figures(const Results& results, const std::vector<Lineup>& lineups) {
  const CurvesByMethod curves = read_mean_curves(results);
  if (curves.empty()) {
    return {};
  }
  Figures figures = {ranking_figure(results, lineups, curves, true),
                     ranking_figure(results, lineups, curves, false)};
  std::erase_if(figures, [](const Figure& figure) { return figure.panels.empty(); });
  return figures;
}

}  // namespace eagl::analysis
