#include "analysis/network/temporal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/network/drawing.hpp"
#include "analysis/results/wording.hpp"

namespace eagl::analysis {
namespace {

constexpr std::size_t kListedEffects = 10;
constexpr int kMostDrawnLags = 4;

Panel lag_panel(Canvas& canvas, const StoredTemporal& temporal, int lag, const EdgeScale& scale) {
  std::vector<Entry> arrows;
  std::vector<Evidence> evidence;
  for (const bool significant : {true, false}) {
    std::vector<Entry> own;
    for (const StoredTemporal::Effect& effect : temporal.effects) {
      if (effect.lag == lag && temporal.significant(effect) == significant &&
          (significant || !canvas.options().significant_only)) {
        own.push_back(effect.arrow);
      }
    }
    std::ranges::copy(canvas.placed(own), std::back_inserter(arrows));
    evidence.resize(arrows.size(), significant             ? Evidence::significant
                                   : temporal.test.empty() ? Evidence::untested
                                                           : Evidence::not_significant);
  }
  Panel panel =
      canvas.blank_panel(temporal.lags > 1 ? fmt::format("Temporal, lag {}", lag) : "Temporal");
  const std::vector<Loop> loops =
      draw_arrows(panel, arrows, evidence, canvas.points(), canvas.radius(), scale);
  std::erase_if(arrows, [](const Entry& arrow) { return arrow.row == arrow.column; });
  canvas.draw_nodes(panel, arrows, {}, loops);
  return panel;
}

}  // namespace

StoredTemporal::StoredTemporal(const StoredFit& fit) {
  const Frame index = fit.results.read("temporal/index");
  lags = static_cast<int>(index.integers("lags").at(0));
  fdr = index.number("fdr", 0);
  test = index.text("test")[0];
  const Frame stored = fit.results.entries("temporal", index, 0);
  for (std::size_t k = 0; k < stored.size(); ++k) {
    const std::int64_t from = stored.integers("i")[k];
    const std::int64_t to = stored.integers("j")[k];
    require_pair("temporal", std::min(from, to), std::max(from, to) + 1, std::ssize(fit.names) + 1);
    effects.push_back({{static_cast<int>(from - 1), static_cast<int>(to - 1),
                        stored.numbers("partial_directed_correlation")[k]},
                       static_cast<int>(stored.integers("lag")[k]),
                       stored.numbers("q")[k]});
  }
  std::ranges::stable_sort(effects, std::greater(), [&](const Effect& effect) {
    return std::pair(significant(effect), std::abs(effect.arrow.value));
  });
}

std::string StoredTemporal::headline() const {
  std::int64_t estimated = 0;
  std::int64_t among_those = 0;
  std::int64_t others = 0;
  std::int64_t loops = 0;
  for (const Effect& effect : effects) {
    if (effect.arrow.row == effect.arrow.column) {
      loops += (test.empty() || significant(effect)) && effect.lag == 1 ? 1 : 0;
    } else {
      estimated += effect.arrow.value != 0 ? 1 : 0;
      (effect.arrow.value != 0 ? among_those : others) += significant(effect) ? 1 : 0;
    }
  }
  std::string text = counted(estimated, "lagged effect") + " between variables";
  if (!test.empty() && estimated > 0) {
    text += fmt::format(", of which {} {} significant at {}", with_commas(among_those),
                        among_those == 1 ? "is" : "are", fdr_text(fdr));
  }
  if (others > 0) {
    text += fmt::format("; the estimate lacks {}", counted(others, "significant one"));
  } else if (!test.empty() && estimated == 0) {
    text += ", and the tests find none at " + fdr_text(fdr);
  }
  return text + fmt::format("; {} {} {} autoregressive effect", counted(loops, "variable"),
                            loops == 1 ? "has" : "have", test.empty() ? "an" : "a significant");
}

Sheet temporal_sheet(const StoredFit& fit) {
  const StoredTemporal temporal(fit);
  Sheet sheet{.title = "The strongest lagged effects between variables",
              .header = {{"from"}, {"to"}, {"lag"}, {"partial directed correlation"}, {"q"}},
              .legend =
                  "How well the first variable predicts the later value of the second, given all "
                  "other earlier values. Prediction does not imply causation.",
              .left_columns = 2};
  for (const StoredTemporal::Effect& effect : temporal.effects) {
    const auto& [from, to, value] = effect.arrow;
    if (from != to && sheet.rows.size() < kListedEffects) {
      sheet.rows.push_back({{fit.names[from]},
                            {fit.names[to]},
                            {std::to_string(effect.lag)},
                            {rounded(value, 3)},
                            {temporal.test.empty() ? "untested" : p_text(effect.q)}});
    }
  }
  return sheet;
}

Drawing draw_temporal(const StoredFit& fit, const DrawingOptions& options) {
  const StoredTemporal temporal(fit);
  const StoredPart* between = fit.between();
  std::vector<std::vector<Entry>> all = {mapped(temporal.effects, &StoredTemporal::Effect::arrow),
                                         partial_correlations(fit.graph())};
  const Network common = union_of(static_cast<int>(fit.names.size()), all);
  if (between != nullptr) {
    all.push_back(partial_correlations(between->fit.graph()));
  }
  double strongest = 0;
  std::size_t most_edges = 0;
  for (const std::vector<Entry>& edges : all) {
    most_edges = std::max(most_edges, edges.size());
    for (const Entry& edge : edges) {
      strongest = std::max(strongest, std::abs(edge.value));
    }
  }

  const int lags = std::min(temporal.lags, kMostDrawnLags);
  Canvas canvas(common, common.edges, fit.names, fit.groups(), options, lags + all.size() - 1);
  const EdgeScale scale = canvas.scale_for(strongest, most_edges);
  Figure figure{
      .name = "temporal",
      .title = "The networks over time",
      .caption =
          "An arrow shows how a variable predicts the later value of another, given all earlier "
          "values, and a loop how it predicts its own. Their width shows the partial directed "
          "correlation, with loops drawn half as wide. The contemporaneous network shows the "
          "partial correlations of the residuals from those predictions.",
      .legend = evidence_keys(fit, scale, options)};
  for (int lag = 1; lag <= lags; ++lag) {
    figure.panels.push_back(lag_panel(canvas, temporal, lag, scale));
  }
  figure.panels.push_back(network_panel(canvas, "Contemporaneous", fit, scale));
  if (between != nullptr) {
    figure.panels.push_back(network_panel(canvas, "Between subjects", between->fit, scale));
    figure.caption +=
        " The network between subjects shows the partial correlations of the subjects' means.";
  }
  if (lags < temporal.lags) {
    figure.caption += fmt::format(" Only the first {} lags are drawn.", lags);
  }
  return canvas.finish(std::move(figure));
}

}  // namespace eagl::analysis
