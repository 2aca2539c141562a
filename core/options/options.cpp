#include "core/options/options.hpp"

#include <algorithm>

#include "core/estimators/registry.hpp"
#include "core/options/field.hpp"

#define EAGL_OPTION EAGL_OPTION_ROW

namespace eagl {

std::span<const BoundOption<Method>> method_options() {
  using Owner = Method;
  static const std::vector<BoundOption<Owner>> table = {
#include "core/options/method.def"
  };
  return table;
}

std::span<const BoundOption<SelectionOptions>> selection_options() {
  using Owner = SelectionOptions;
  static const std::vector<BoundOption<Owner>> table = {
#include "core/options/selection.def"
  };
  return table;
}

std::span<const BoundOption<DataOptions>> data_options() {
  using Owner = DataOptions;
  static const std::vector<BoundOption<Owner>> table = {
#include "core/options/data.def"
  };
  return table;
}

const std::vector<const Option*>& fit_options() {
  static const Option type = [] {
    Option option{.help = "The estimator", .name = "method", .fallback = Method().type};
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

Words kinds_on_data() {
  return {"fit", "classification", "portfolio"};
}

std::string text_of_option(const DataOptions& options, std::string_view name) {
  const auto table = data_options();
  const auto& option = *std::ranges::find(table, name, &Option::name);
  return to_text(option, option.get(options));
}

}  // namespace eagl

#undef EAGL_OPTION
