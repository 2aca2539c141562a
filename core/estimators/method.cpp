#include "core/estimators/method.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>

#include "core/estimators/registry.hpp"

namespace eagl {
namespace {

template <class Value>
void require(bool holds, std::string_view option, const Value& value, std::string_view rule) {
  if (!holds) {
    std::ostringstream message;
    message << option << " = " << value << ", but it must be " << rule;
    throw std::invalid_argument(message.str());
  }
}

void refuse_foreign_options(const Method& method) {
  const Method plain;
  const std::pair<std::string_view, bool> given[] = {
      {"alpha", method.alpha != plain.alpha},
      {"auto_alpha", method.auto_alpha},
      {"gamma", method.gamma.has_value()},
      {"grid", !method.grid.empty()},
      {"penalize_diagonal", !method.penalize_diagonal},
      {"sparsify", !method.sparsify},
      {"target", !method.target.empty()},
      {"a", method.a.has_value()},
      {"initial", method.initial != plain.initial},
      {"steps", method.steps != plain.steps},
      {"power", method.power != plain.power},
      {"weights", method.weights != nullptr}};

  for (const auto& [option, is_set] : given) {
    if (is_set && !takes_option(method, option)) {
      const std::string name(option == "auto_alpha" ? "alpha = \"auto\"" : option);
      throw std::invalid_argument("the method " + method.type + " does not take " + name);
    }
  }
}

void validate_weights(const std::vector<double>& weights, std::int64_t p) {
  require(weights.size() == p * p, "the number of weights", weights.size(), "p × p");
  for (std::int64_t j = 0; j < p; ++j) {
    for (std::int64_t i = 0; i < j; ++i) {
      const double weight = weights[j * p + i];
      require(weight >= 0, "a weight", weight, "0 or more");
      require(weight == weights[i * p + j], "a weight", weight, "equal to its mirror image");
    }
  }
}

}  // namespace

std::string_view to_string(Selector selector) {
  constexpr std::string_view kNames[] = {"cv", "bic", "ebic", "fixed", "none"};
  return kNames[static_cast<int>(selector)];
}

void validate(const Method& method, std::int64_t p) {
  estimator_of(method);
  refuse_foreign_options(method);

  require(method.alpha > 0 && method.alpha <= 1, "alpha", method.alpha, "in (0, 1]");
  require(method.tol >= 1e-12 && method.tol <= 0.1, "tol", method.tol, "from 1e-12 to 0.1");
  require(method.steps >= 0, "steps", method.steps, "0 (until stationary) or more");
  require(method.power > 0 && method.power <= 10, "power", method.power, "in (0, 10]");
  require(method.initial == "glasso" || method.initial == "identity", "initial", method.initial,
          "glasso or identity");
  if (method.a) {
    const bool scad = method.type == "scad";
    require(*method.a > (scad ? 2 : 1) && std::isfinite(*method.a), "a", *method.a,
            scad ? "finite and over 2" : "finite and over 1");
  }

  if (method.gamma && !method.grid.empty()) {
    throw std::invalid_argument("gamma and grid are both given: keep one");
  }
  if (method.auto_alpha && !method.grid.empty()) {
    throw std::invalid_argument(
        "alpha = \"auto\" lays out its own grid: give a number for alpha, or leave grid out");
  }
  for (const double gamma : method.gamma ? std::vector{*method.gamma} : method.grid) {
    require(gamma >= 0 && gamma <= 1e100, "gamma", gamma, "from 0 to 1e100");
  }

  require(method.target.size() <= 1 || method.target.size() == p, "the length of target",
          method.target.size(), "1 or p = " + std::to_string(p));
  for (const double value : method.target) {
    require(value >= 0 && std::isfinite(value), "target", value, "finite and 0 or more");
  }
  if (method.weights) {
    validate_weights(*method.weights, p);
  }
}

std::string path_key(const Method& method) {
  const Method solved = solved_as(method);
  std::ostringstream key;
  key << std::hexfloat << solved.type << ' ' << solved.penalize_diagonal << solved.sparsify << ' '
      << (takes_option(solved, "alpha") ? solved.alpha : 0) << ' ' << solved.a.value_or(0) << ' '
      << solved.initial << ' ' << solved.steps << ' ' << solved.power << ' ' << solved.tol << ' '
      << solved.weights.get() << " target";
  for (const double value : solved.target) {
    key << ' ' << value;
  }

  key << (method.auto_alpha && method.gamma ? " from" : " lambdas");
  for (const double lambda : given_lambdas(method)) {
    key << ' ' << lambda;
  }
  return key.str();
}

std::vector<Selector> selectors_of(const Method& method, std::span<const Selector> requested) {
  if (estimator_of(method).terms == nullptr) {
    return {Selector::none};
  }
  if (method.gamma) {
    return {Selector::fixed};
  }
  return {requested.begin(), requested.end()};
}

bool needs_folds(const Method& method, std::span<const Selector> requested) {
  const std::vector<Selector> selectors = selectors_of(method, requested);
  return has_auto_alpha(method) || std::count(selectors.begin(), selectors.end(), Selector::cv) > 0;
}

}  // namespace eagl
