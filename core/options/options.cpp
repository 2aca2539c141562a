#include "core/options/options.hpp"

#include <algorithm>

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
