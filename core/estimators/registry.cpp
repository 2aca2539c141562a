#include "core/estimators/registry.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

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

// The options of every penalised method, and some more.
std::vector<std::string_view> penalised(std::initializer_list<std::string_view> more) {
  std::vector<std::string_view> options = {"gamma", "grid", "penalize_diagonal", "tol"};
  options.insert(options.end(), more);
  return options;
}

const std::vector<Estimator>& estimators() {
  // clang-format off
  static const std::vector<Estimator> all = {
      {{"glasso", "graphical lasso", penalised({"weights"})},
       make_sparse_path, lasso},
      {{"eagl", "entropy adjusted graphical lasso", penalised({"alpha", "auto_alpha", "weights"})},
       make_sparse_path, lasso, nullptr, "glasso"},
      {{"gen", "graphical elastic net", penalised({"alpha", "weights"})},
       make_sparse_path, elastic_net},
      {{"t-gen", "elastic net with a target", penalised({"alpha", "target", "weights"})},
       make_sparse_path, targeted_elastic_net},
      {{"gridge", "graphical ridge", penalised({"sparsify"})},
       make_ridge_path, ridge},
      {{"t-gridge", "ridge with a target", penalised({"sparsify", "target"})},
       make_ridge_path, targeted_ridge},
      {{"scad", "graphical SCAD", penalised({"a", "initial", "steps", "weights"})},
       make_reweighted_path, lasso, scad_weight},
      {{"mcp", "minimax concave penalty", penalised({"a", "initial", "steps", "weights"})},
       make_reweighted_path, lasso, mcp_weight},
      {{"adaptive", "adaptive graphical lasso", penalised({"power", "weights"})},
       make_reweighted_path, lasso, adaptive_weight},
      {{"t-eagl", "EAGL with a target", penalised({"alpha", "target", "weights"})},
       make_sparse_path, targeted_entropy_lasso},
      {{"ea-gridge", "entropy adjusted ridge", penalised({"alpha", "sparsify"})},
       make_ridge_path, entropy_ridge},
      {{"eagl-plus", "reweighted EAGL, tuned by cross-validation", {"tol", "weights"}},
       make_plus_path, lasso, nullptr, "eagl-plus", true},
      {{"ledoit-wolf", "inverse of the Ledoit-Wolf covariance", {}},
       make_ledoit_wolf_path},
      {{"naive", "the identity matrix", {}},
       make_identity_path, nullptr, nullptr, "", false, true},
  };
  // clang-format on
  return all;
}

}  // namespace

std::span<const MethodType> method_types() {
  static const std::vector<MethodType> types = [] {
    std::vector<MethodType> listed;
    for (const Estimator& estimator : estimators()) {
      listed.push_back(estimator.type);
    }
    return listed;
  }();
  return types;
}

const Estimator& estimator_of(const Method& method) {
  std::string names;
  for (const Estimator& estimator : estimators()) {
    if (estimator.type.name == method.type) {
      return estimator;
    }
    names.append(names.empty() ? "" : ", ").append(estimator.type.name);
  }
  throw std::invalid_argument("unknown method '" + method.type + "': use one of " + names);
}

bool takes_option(const Method& method, std::string_view option) {
  const auto& options = estimator_of(method).type.options;
  return std::find(options.begin(), options.end(), option) != options.end();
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
