#include "core/estimators/registry.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/estimators/fold_moments.hpp"
#include "core/estimators/supplied.hpp"
#include "core/notes/message.hpp"
#include "core/notes/suggestion.hpp"

namespace eagl {
namespace {

double entropy_multiplier(const Method& method, double gamma) {
  return 1 + (1 - method.alpha) * gamma;
}

// γ ‖Ω‖₁
Terms lasso(const Method&, double gamma) {
  return {.lasso = gamma};
}

// γ (α ‖Ω‖₁ + (1 - α) ‖Ω‖²)
Terms elastic_net(const Method& method, double gamma) {
  return {.lasso = method.alpha * gamma, .ridge = 2 * (1 - method.alpha) * gamma};
}

// γ (α ‖Ω - T‖₁ + (1 - α) / 2 ‖Ω - T‖²)
Terms targeted_elastic_net(const Method& method, double gamma) {
  return {.lasso = method.alpha * gamma, .ridge = (1 - method.alpha) * gamma, .targeted = true};
}

// γ (α ‖Ω - T‖₁ - (1 - α) log det Ω)
Terms targeted_entropy_lasso(const Method& method, double gamma) {
  return {.lasso = method.alpha * gamma,
          .targeted = true,
          .multiplier = entropy_multiplier(method, gamma)};
}

// γ ‖Ω‖²
Terms ridge(const Method&, double gamma) {
  return {.ridge = 2 * gamma};
}

// γ / 2 ‖Ω - T‖²
Terms targeted_ridge(const Method&, double gamma) {
  return {.ridge = gamma, .targeted = true};
}

// γ (α ‖Ω‖² - (1 - α) log det Ω)
Terms entropy_ridge(const Method& method, double gamma) {
  const double multiplier = entropy_multiplier(method, gamma);
  return {.ridge = 2 * method.alpha * gamma * multiplier, .multiplier = multiplier};
}

double scad_weight(const Method& method, double gamma, double magnitude) {
  const double a = method.a.value_or(3.7);
  return std::clamp((a * gamma - magnitude) / (a - 1), 0.0, gamma);
}

double mcp_weight(const Method& method, double gamma, double magnitude) {
  return std::max(gamma - magnitude / method.a.value_or(3), 0.0);
}

double adaptive_weight(const Method& method, double gamma, double magnitude) {
  return magnitude > 0 ? gamma / std::pow(magnitude, method.power)
                       : std::numeric_limits<double>::infinity();
}

// The traits of every penalised method, and some more.
Words penalised(Words traits) {
  traits.insert(traits.end(), {"penalised", "certified"});
  return traits;
}

}  // namespace

std::span<const Estimator> estimators() {
  // clang-format off
  static const std::vector<Estimator> all = {
      {.name = "glasso", .traits = penalised({"sparse"}),
       .make_path = make_sparse_path, .terms = lasso},
      {.name = "eagl", .traits = penalised({"sparse", "two-term", "auto-alpha"}),
       .make_path = make_sparse_path, .terms = lasso, .rescales = "glasso"},
      {.name = "gen", .traits = penalised({"sparse", "two-term"}),
       .make_path = make_sparse_path, .terms = elastic_net},
      {.name = "t-gen", .traits = penalised({"sparse", "two-term", "targeted"}),
       .make_path = make_sparse_path, .terms = targeted_elastic_net},
      {.name = "gridge", .traits = penalised({"ridge"}),
       .make_path = make_ridge_path, .terms = ridge},
      {.name = "t-gridge", .traits = penalised({"ridge", "targeted"}),
       .make_path = make_ridge_path, .terms = targeted_ridge},
      {.name = "scad", .traits = penalised({"sparse"}),
       .make_path = make_reweighted_path, .terms = lasso, .weight = scad_weight},
      {.name = "mcp", .traits = penalised({"sparse"}),
       .make_path = make_reweighted_path, .terms = lasso, .weight = mcp_weight},
      {.name = "adaptive", .traits = penalised({"sparse"}),
       .make_path = make_reweighted_path, .terms = lasso, .weight = adaptive_weight},
      {.name = "t-eagl", .traits = penalised({"sparse", "two-term", "targeted"}),
       .make_path = make_sparse_path, .terms = targeted_entropy_lasso},
      {.name = "ea-gridge", .traits = penalised({"ridge", "two-term"}),
       .make_path = make_ridge_path, .terms = entropy_ridge},
      {.name = "eagl-plus", .traits = {"sparse", "certified"},
       .make_path = make_plus_path, .terms = lasso, .rescales = "eagl-plus", .tunes_alpha = true},
      {.name = "fdr", .traits = {"certified"}, .make_path = make_fdr_path},
      {.name = "ledoit-wolf", .make_path = make_ledoit_wolf_path},
      {.name = "naive", .make_path = make_identity_path, .unitless = true},
  };
  // clang-format on
  return all;
}

const Estimator& estimator_of(const Method& method) {
  if (method.supplied) {
    return supplied_estimator(method);
  }
  for (const Estimator& estimator : estimators()) {
    if (estimator.name == method.type) {
      return estimator;
    }
  }
  const Words& names = find_option("method")->choices;
  refuse_input("method", unknown_name("method", method.type, {names.begin(), names.end()}));
}

std::unique_ptr<Path> start_path(const Method& method, FoldMoments& moments, int fold) {
  if (method.supplied) {
    return make_supplied_path(method, moments, fold);
  }
  return estimator_of(method).make_path(moments.without_unknown_pairs(method), moments);
}

bool has_trait(const Estimator& estimator, std::string_view trait) {
  return std::ranges::count(estimator.traits, trait) > 0;
}

bool has_auto_alpha(const Method& method) {
  return method.auto_alpha || estimator_of(method).tunes_alpha;
}

Method solved_as(const Method& method) {
  Method solved = method;
  if (const std::string_view base = estimator_of(method).rescales; !base.empty()) {
    solved.type = base;
  }
  return solved;
}

std::vector<double> given_gammas(const Method& method) {
  std::vector<double> gammas = method.gamma ? std::vector{*method.gamma} : method.grid;
  std::sort(gammas.begin(), gammas.end(), std::greater());
  gammas.erase(std::unique(gammas.begin(), gammas.end()), gammas.end());
  return gammas;
}

std::vector<double> given_lambdas(const Method& method) {
  std::vector<double> lambdas = given_gammas(method);
  if (!estimator_of(method).rescales.empty() && !has_auto_alpha(method)) {
    for (double& lambda : lambdas) {
      lambda *= method.alpha;
    }
  }
  return lambdas;
}

}  // namespace eagl
