#include <fmt/format.h>

#include "analysis/results/wording.hpp"
#include "analysis/study/figures/figures.hpp"
#include "analysis/study/figures/trends.hpp"
#include "analysis/study/standings.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kMostOpeningPanels = 6;
constexpr std::size_t kMostModelRows = 24;

// Each method's typical loss at each value of one thing that varies, over all else.
struct Effect {
  Strings values;
  std::vector<std::map<std::string, double>> losses;  // by value, then by method
};

class Overview {
 public:
  Overview(const Results& results, const std::vector<Lineup>& lineups)
      : results_(results),
        loss_(lead_measure(results, lineups)),
        relative_(methods_in(lineups).size() > 1),
        pens_(methods_in(lineups), Swatch::both) {}

  // For lineups with one selector.
  std::vector<Panel> panels(const std::vector<Lineup>& lineups) {
    const std::string suffix = selector_suffix(lineups.front().selector);
    std::vector<Panel> panels;
    for (const Quantity& quantity : swept_in(results_, lineups)) {
      if (quantity.of != Quantity::Of::method_option) {
        panels.push_back(line_panel("By " + quantity.name + suffix, quantity, lineups));
      }
    }
    if (const Effect models = effect_of({"model", Quantity::Of::model}, lineups);
        models.values.size() > 1 || panels.empty()) {
      panels.insert(panels.begin(), model_panel("By model" + suffix, models, methods_in(lineups)));
    }
    return panels;
  }

  Figure figure(std::vector<Panel> panels) {
    return {.title = noun_of(loss_) + (relative_ ? ", as a multiple of the best method's" : ""),
            .caption = fmt::format(
                "{}A point is the geometric mean over all settings with the model or value on its "
                "axis. The tables give the means and their standard errors.",
                relative_ ? "In each setting, a method's mean is divided by the best method's "
                            "mean, so 1 is best. "
                          : ""),
            .legend = pens_.legend(),
            .panels = std::move(panels)};
  }

 private:
  Effect effect_of(const Quantity& quantity, const std::vector<Lineup>& lineups) const {
    std::vector<std::vector<Lineup>> parts;
    Effect effect;
    for (const SliceGroup& group : group_slices(lineups, {quantity})) {
      for (const Slice& slice : group.slices) {
        const std::string& value = slice.values.front();
        if (!value.empty()) {
          const std::size_t place = place_in(
              effect.values, quantity.of == Quantity::Of::model ? parts_of(value).base : value);
          parts.resize(effect.values.size());
          parts[place].push_back(slice.lineup);
        }
      }
    }
    for (const std::vector<Lineup>& part : parts) {
      effect.losses.push_back(typical_losses(results_, part, loss_, relative_));
    }
    return effect;
  }

  Axis loss_axis(const Effect& effect) const {
    Axis axis{noun_of(loss_) + (relative_ ? " ÷ the best" : "")};
    if (relative_) {
      axis.include(1);
    }
    for (const auto& losses : effect.losses) {
      for (const auto& [method, loss] : losses) {
        axis.include(loss);
      }
    }
    axis.logarithmic = axis.high > 4 * axis.low;
    axis.label += axis.logarithmic ? " (log scale)" : "";
    return axis;
  }

  Panel line_panel(const std::string& title, const Quantity& quantity,
                   const std::vector<Lineup>& lineups) {
    const Effect effect = effect_of(quantity, lineups);
    const SweepAxis x = sweep_axis(quantity.name, effect.values);
    std::vector<Trend> trends;
    for (const std::string& method : methods_in(lineups)) {
      for (std::size_t k = 0; k < effect.values.size(); ++k) {
        if (effect.losses[k].contains(method)) {
          add_point(trends, method, x.places[k], {.mean = effect.losses[k].at(method)});
        }
      }
    }
    return trend_plot(title, x.axis, loss_axis(effect), trends, pens_).panel();
  }

  Panel model_panel(const std::string& title, const Effect& effect, const Strings& methods) {
    const std::size_t rows = std::min(effect.values.size(), kMostModelRows);
    Strings labels = mapped(effect.values, [](const auto& value) { return shortened(value, 18); });
    labels.resize(rows);
    const Axis y = rows_axis(labels, 0.4);

    Plot plot(rows < effect.values.size() ? fmt::format("{}: the first {}", title, rows) : title,
              loss_axis(effect), y, {kPanelWidth, std::max(270.0, 66.0 + 20.0 * rows)});
    for (std::size_t row = 0; row < rows; ++row) {
      for (std::size_t k = 0; k < methods.size(); ++k) {
        if (const auto found = effect.losses[row].find(methods[k]);
            found != effect.losses[row].end()) {
          // Equal losses must not hide one another.
          const double shift = 0.4 * ((k + 0.5) / methods.size() - 0.5);
          plot.marker({found->second, y.ticks[row].value - shift}, pens_.use(methods[k]),
                      fmt::format("{}: {:.4g}", methods[k], found->second));
        }
      }
    }
    return plot.panel();
  }

  const Results& results_;
  Measure loss_;
  bool relative_;
  Pens pens_;
};

// The means themselves, where a few panels can hold them all.
Figure plain_overview(const Results& results, const std::vector<Lineup>& lineups) {
  const Measure loss = lead_measure(results, lineups);
  for (const Quantity& quantity : swept_in(results, lineups)) {
    Figure figure = sweep_figure(results, lineups, quantity, {loss});
    const auto shown = [&](const SliceGroup& group) { return group.slices.size() > 1; };
    if (figure.panels.size() <= kMostOpeningPanels &&
        std::ranges::all_of(group_slices(lineups, {quantity}), shown)) {
      return figure;
    }
  }

  const auto first = [&](const Lineup& lineup) {
    return lineup.setting == lineups.front().setting;
  };
  return std::ranges::all_of(lineups, first) ? box_plots(results, lineups, loss) : Figure{};
}

}  // namespace

Figure overview_figure(const Results& results, const std::vector<Lineup>& lineups) {
  Figure figure;
  if (results.kind() == Kind::portfolio) {
    figure = portfolio_figures(results, lineups).back();
  } else {
    figure = plain_overview(results, lineups);
  }

  if (figure.panels.empty()) {
    Overview overview(results, lineups);
    std::vector<Panel> panels;
    std::vector<Lineup> shown;
    for (const std::string& selector : selectors_in(lineups)) {
      const std::vector<Lineup> own = with_selector(lineups, selector);
      const std::vector<Panel> more = overview.panels(own);
      if (panels.empty() || panels.size() + more.size() <= kMostOpeningPanels) {
        panels.insert(panels.end(), more.begin(), more.end());
        shown.insert(shown.end(), own.begin(), own.end());
      }
    }
    figure = overview.figure(std::move(panels));
    figure.shows = filter_of(shown);
  }
  figure.name = "overview";
  return figure;
}

}  // namespace eagl::analysis
