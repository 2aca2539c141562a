#include "core/selection/tuning.hpp"

#include <cmath>
#include <limits>

#include "core/estimators/registry.hpp"

namespace eagl {

Tuning tuning_at(const Method& method, const GridSolves& solves, int k, double p) {
  constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
  const Estimator& estimator = estimator_of(method);
  const double lambda = solves.lambda(k);
  if (!has_gamma(method)) {
    return {kNaN, kNaN, 1};
  }
  if (estimator.rescales.empty()) {
    return {lambda, takes_option(method, "alpha") ? method.alpha : kNaN, 1};
  }

  // c = 1 + (1 - α) γ and λ = αγ.
  if (has_auto_alpha(method)) {
    const double best = solves[k].held_out.best_multiplier(p);
    const double gamma = method.gamma.value_or(lambda + (std::isfinite(best) ? best - 1 : 0));
    return {gamma, gamma > 0 ? lambda / gamma : 1, 1 + (gamma - lambda)};
  }
  const std::vector<double> given = given_gammas(method);
  const double gamma = given.empty() ? lambda / method.alpha : given[k];
  return {gamma, method.alpha, 1 + (1 - method.alpha) * gamma};
}

void rescale(Estimate& estimate, const Method& method, const Sample& sample, GridSolves& solves,
             int k) {
  rescale(estimate, method, solves.whole_data(),
          tuning_at(method, solves, k, static_cast<double>(sample.dimension())).multiplier);
}

void rescale(Estimate& estimate, const Method& method, const PathData& whole, double multiplier) {
  const bool in_units =
      whole.strata.front().sample().scale == Scale::standardize && !estimator_of(method).unitless;
  const auto rescaled = [&](double value, LayerRole role, double of_row, double of_column) {
    if (role == LayerRole::precision) {
      return in_units ? multiplier * value / of_row / of_column : multiplier * value;
    }
    return role == LayerRole::lagged && in_units ? value * of_column / of_row : value;
  };

  const Vector& first = whole.strata.front().fold().deviations;
  for (auto& [row, column, value] : estimate.precision.entries) {
    value = rescaled(value, LayerRole::precision, first[row], first[column]);
  }
  for (LayerTable& table : estimate.tables) {
    const Vector& deviations = whole.strata.at(table.stratum).fold().deviations;
    for (auto& [name, role, values] : table.layers) {
      for (std::size_t at = 0; at < values.size(); ++at) {
        const auto [row, column] = table.pairs[at];
        values[at] = rescaled(values[at], role, deviations[row], deviations[column]);
      }
    }
  }
}

}  // namespace eagl
