#pragma once

// What a method's options mean together. Bad ones throw InvalidInput.

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/options/options.hpp"

namespace eagl {

// The option `method`, which is Method::type, and then the three tables of options.hpp.
const std::vector<const Option*>& fit_options();

// One of fit_options(), or null.
const Option* find_option(std::string_view name);

std::string_view to_string(Selector selector);

inline bool chooses_gamma(Selector selector) {
  return selector != Selector::fixed && selector != Selector::none;
}

inline bool is_information_criterion(Selector selector) {
  return selector == Selector::bic || selector == Selector::ebic || selector == Selector::aic;
}

// Whether its criterion comes from SelectionOptions::judge.
inline bool is_judged(Selector selector) {
  return selector == Selector::validation || selector == Selector::oracle;
}

bool takes_option(const Method& method, std::string_view option);

// As BoundOption's own, but they know alpha = "auto" and which methods take the option.
FieldValue get_option(const Method& method, const BoundOption<Method>& option);
void set_option(Method& method, const BoundOption<Method>& option, const FieldValue& value);

// Checks all that does not depend on the data.
void validate(const Method& method);

// Also checks the method against p variables.
void validate(const Method& method, std::int64_t p);

// With the γ that gamma_factor gives for n rows of p variables.
Method at_size(Method method, std::int64_t n, std::int64_t p);

// With a target and weights that are given for `offered` variables cut down to the `kept` ones.
Method for_variables(Method method, std::int64_t offered, std::span<const int> kept);

inline bool has_weight_matrix(const Method& method) {
  return method.weights && !method.weights->is_list();
}

inline bool is_joint(const Method& method) {
  return method.joint.value_or(Joint::none) != Joint::none;
}

inline int lag_count(const Method& method) {
  return method.lags.value_or(0);
}

// The option that holds its penalty beside γ: "gamma_joint" or "gamma_lag". Empty if it has none.
std::string second_penalty(const Method& method);

// The values of that penalty that the user gave, from the largest down.
std::vector<double> given_second_penalties(const Method& method);

// Methods with equal keys share their solves.
std::string path_key(const Method& method);

// `requested`, or just `fixed` or `none` for a method that selects nothing.
std::vector<Selector> selectors_of(const Method& method, std::span<const Selector> requested);

// Throws InvalidInput for a selector that cannot choose the method's penalties.
void require_selectors(const Method& method, std::span<const Selector> requested);

bool needs_folds(const Method& method, std::span<const Selector> requested);
bool needs_subsamples(const Method& method, std::span<const Selector> requested);

// Whether an option does anything in a fit of this method.
bool is_used(const Option& option, const Method& method, std::span<const Selector> requested);

}  // namespace eagl
