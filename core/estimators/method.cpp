#include "core/estimators/method.hpp"

#include <algorithm>
#include <cmath>

#include "core/estimators/registry.hpp"
#include "core/notes/message.hpp"

namespace eagl {
namespace {

bool is_taken(const Option& option, const Estimator& estimator) {
  return option.methods.empty() || std::ranges::any_of(option.methods, [&](std::string_view word) {
           return word == estimator.name || has_trait(estimator, word);
         });
}

template <class Takes>
void require_taken(const Method& method, const Mention& option, const Takes& takes) {
  if (takes(estimator_of(method))) {
    return;
  }
  std::string takers;
  for (const Estimator& other : estimators()) {
    if (takes(other)) {
      takers.append(takers.empty() ? "" : ", ").append(other.name);
    }
  }
  refuse_input(option.option, "method ", method.type, " does not take ", option,
               "; leave that option out, or use a method that takes it: ", takers);
}

void validate_weights(const PairWeights& given, std::int64_t p) {
  const Mention option{"weights"};
  if (const std::vector<Entry>& list = given.list.entries; !list.empty()) {
    if (list.back().column >= p) {
      refuse_input(option.option, option, " has variable ", list.back().column + 1,
                   ", but there are only ", p);
    }
    return;
  }
  if (given.list.size > 0) {
    return;
  }
  const std::vector<double>& weights = given.matrix;
  if (std::ssize(weights) != p * p) {
    refuse_input(option.option, option, " has ", weights.size(),
                 " values, but must have p × p = ", p * p);
  }
  for (std::int64_t j = 0; j < p; ++j) {
    for (std::int64_t i = 0; i < j; ++i) {
      const double weight = weights[j * p + i];
      if (!(weight >= 0) || weight != weights[i * p + j]) {
        refuse_input(
            option.option, option, " has ", weight, " for variables ", i + 1, " and ", j + 1,
            ", but the matrix of weights must be symmetric, with no negative or missing entries");
      }
    }
  }
}

void validate_second_penalty(const Method& method) {
  const std::string second = second_penalty(method);
  const auto require = [](bool given, const char* option, bool met, const Message& condition) {
    if (given && !met) {
      refuse_input(option, Mention{option}, " applies only with ", condition);
    }
  };
  const Message joint =
      compose("a joint fit of several groups, such as ", Mention{"joint", "fused"});
  require(method.gamma_joint.has_value(), "gamma_joint", is_joint(method), joint);
  require(method.by_weights.has_value(), "by_weights", is_joint(method), joint);
  require(method.gamma_lag.has_value(), "gamma_lag", lag_count(method) > 0,
          compose(Mention{"lags"}));
  require(!method.second_grid.empty(), "second_grid", !second.empty(),
          compose(Mention{"lags"}, " or ", joint));
  if (second.empty()) {
    return;
  }

  const Message cause = is_joint(method) ? compose("a joint fit") : compose(Mention{"lags"});
  const Message apart =
      is_joint(method) ? compose(", or use ", Mention{"joint", "none"}) : Message();
  if (!takes_option(method, "joint")) {
    refuse_input("joint", "method ", method.type,
                 " cannot fit several groups jointly; use glasso or eagl", apart);
  }
  if (is_joint(method) && lag_count(method) > 0) {
    refuse_input("lags", Mention{"lags"}, " cannot be combined with ", Mention{"joint"},
                 "; leave one of them out");
  }
  if ((method.gamma_joint || method.gamma_lag) && !method.second_grid.empty()) {
    refuse_input("second_grid", "give only one of ", Mention{second}, " and ",
                 Mention{"second_grid"});
  }
  if (method.auto_alpha || method.solver == SolverChoice::sparse) {
    const Mention other =
        method.auto_alpha ? Mention{"alpha", "auto"} : Mention{"solver", "sparse"};
    refuse_input(other.option, other, " cannot be combined with ", cause, "; leave out ", other,
                 apart);
  }
}

}  // namespace

const std::vector<const Option*>& fit_options() {
  static const Option type = [] {
    Option option{.help =
                      "Choose the estimator. The method eagl is the entropy adjusted graphical "
                      "lasso, and glasso is the graphical lasso",
                  .name = "method",
                  .topic = Topic::method,
                  .fallback = Method().type};
    for (const Estimator& estimator : estimators()) {
      option.choices.push_back(estimator.name);
    }
    return option;
  }();

  static const std::vector<const Option*> all = [] {
    std::vector<const Option*> options = {&type};
    const auto add = [&](const Option& option) { options.push_back(&option); };
    std::ranges::for_each(method_options(), add);
    std::ranges::for_each(selection_options(), add);
    std::ranges::for_each(data_options(), add);
    return options;
  }();
  return all;
}

const Option* find_option(std::string_view name) {
  const auto found = std::ranges::find(fit_options(), name, &Option::name);
  return found == fit_options().end() ? nullptr : *found;
}

std::string_view to_string(Selector selector) {
  constexpr std::string_view kNames[] = {"cv",         "bic",    "ebic",  "stars", "aic",
                                         "validation", "oracle", "fixed", "none"};
  return kNames[static_cast<int>(selector)];
}

bool takes_option(const Method& method, std::string_view option) {
  const Option* declared = find_option(option);
  return declared != nullptr && is_taken(*declared, estimator_of(method));
}

FieldValue get_option(const Method& method, const BoundOption<Method>& option) {
  return option.name == "alpha" && method.auto_alpha ? "auto" : option.get(method);
}

void set_option(Method& method, const BoundOption<Method>& option, const FieldValue& value) {
  if (option.name == "alpha" && value == FieldValue("auto")) {
    require_taken(method, {"alpha", "auto"},
                  [](const Estimator& estimator) { return has_trait(estimator, "auto-alpha"); });
    method.auto_alpha = true;
    return;
  }
  require_taken(method, {std::string(option.name), value == FieldValue(false) ? "false" : ""},
                [&](const Estimator& one) { return option.harmless || is_taken(option, one); });
  option.set(method, value);
}

void validate(const Method& method) {
  const Estimator& estimator = estimator_of(method);
  Method checked{.type = method.type, .supplied = method.supplied};
  for (const BoundOption<Method>& option : method_options()) {
    if (const FieldValue value = get_option(method, option); value != option.fallback) {
      set_option(checked, option, value);
    }
  }

  if (estimator.validate != nullptr) {
    estimator.validate(method);
  }
  validate_second_penalty(method);
  if (method.gamma.has_value() + method.gamma_factor.has_value() + !method.grid.empty() > 1) {
    refuse_input(method.grid.empty() ? "gamma_factor" : "grid", "give only one of ",
                 Mention{"gamma"}, ", ", Mention{"gamma_factor"}, " and ", Mention{"grid"});
  }
  if (method.auto_alpha && !method.grid.empty()) {
    refuse_input("alpha", Mention{"alpha", "auto"},
                 " chooses its own grid of gammas; give a number for ", Mention{"alpha"},
                 ", or leave out ", Mention{"grid"});
  }
}

void validate(const Method& method, std::int64_t p) {
  validate(method);
  if (method.target.size() > 1 && std::ssize(method.target) != p) {
    refuse_input("target", Mention{"target"}, " has ", method.target.size(),
                 " values, but must have 1 or p = ", p);
  }
  if (method.weights) {
    validate_weights(*method.weights, p);
  }
}

Method at_size(Method method, std::int64_t n, std::int64_t p) {
  if (method.gamma_factor) {
    method.gamma = *method.gamma_factor * std::sqrt(std::log(p) / static_cast<double>(n));
    method.gamma_factor.reset();
  }
  return method;
}

Method for_variables(Method method, std::int64_t offered, std::span<const int> kept) {
  if (std::ssize(kept) == offered) {
    return method;
  }
  if (std::ssize(method.target) == offered) {
    std::vector<double> target(kept.size());
    std::ranges::transform(kept, target.begin(), [&](int j) { return method.target[j]; });
    method.target = std::move(target);
  }
  if (method.weights && method.weights->suits(offered)) {
    method.weights = std::make_shared<PairWeights>(method.weights->among(offered, kept));
  }
  return method;
}

std::string second_penalty(const Method& method) {
  return is_joint(method) ? "gamma_joint" : lag_count(method) > 0 ? "gamma_lag" : "";
}

std::vector<double> given_second_penalties(const Method& method) {
  return given_gammas({.gamma = method.gamma_joint ? method.gamma_joint : method.gamma_lag,
                       .grid = method.second_grid});
}

std::string path_key(const Method& method) {
  const Method solved = solved_as(method);
  const Estimator& estimator = estimator_of(solved);
  std::string key = estimator.name;
  for (const BoundOption<Method>& option : method_options()) {
    if (option.effect == Effect::path && is_taken(option, estimator)) {
      key.append(" ").append(to_text(option, option.get(solved)));
    }
  }

  key += method.auto_alpha && method.gamma ? " from" : " at";
  for (const double lambda : given_lambdas(method)) {
    key.append(" ").append(number_text(lambda));
  }
  return key;
}

std::vector<Selector> selectors_of(const Method& method, std::span<const Selector> requested) {
  if (!has_gamma(method)) {
    return {Selector::none};
  }
  if ((method.gamma || method.gamma_factor) &&
      (method.gamma_joint || method.gamma_lag || second_penalty(method).empty())) {
    return {Selector::fixed};
  }
  return {requested.begin(), requested.end()};
}

void require_selectors(const Method& method, std::span<const Selector> requested) {
  for (const Selector selector : selectors_of(method, requested)) {
    if ((selector == Selector::stars && !second_penalty(method).empty()) ||
        (selector == Selector::validation && lag_count(method) > 0)) {
      refuse_input("select", Mention{"select", std::string(to_string(selector))}, " cannot choose ",
                   Mention{second_penalty(method)}, "; use ", Mention{"select", "cv"}, " or ",
                   Mention{"select", "ebic"});
    }
  }
}

bool needs_folds(const Method& method, std::span<const Selector> requested) {
  return has_auto_alpha(method) || estimator_of(method).variants > 1 ||
         std::ranges::count(selectors_of(method, requested), Selector::cv) > 0;
}

bool needs_subsamples(const Method& method, std::span<const Selector> requested) {
  return std::ranges::count(selectors_of(method, requested), Selector::stars) > 0;
}

bool is_used(const Option& option, const Method& method, std::span<const Selector> requested) {
  const std::vector<Selector> selectors = selectors_of(method, requested);
  const bool selects = chooses_gamma(selectors.front());
  switch (option.use) {
    case Use::with_selection:
      return selects;
    case Use::with_grid:
      return selects || method.auto_alpha;  // at a fixed γ, choosing α still scans a grid
    case Use::with_folds:
      return needs_folds(method, requested);
    case Use::with_ebic:
      return std::ranges::count(selectors, Selector::ebic) > 0;
    default:
      return is_taken(option, estimator_of(method));
  }
}

}  // namespace eagl
