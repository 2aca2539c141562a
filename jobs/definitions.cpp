#include "jobs/definitions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/estimators/method.hpp"
#include "core/notes/wording.hpp"
#include "core/selection/fast_scan.hpp"
#include "jobs/study/option_keys.hpp"

namespace eagl::jobs {
namespace {

constexpr std::size_t kValuesHashedAtOnce = 1024;

// Stores hold this text, so it must never change.
std::string definition_of(const Option& option, const FieldValue& value) {
  if (const auto* weights = std::get_if<Weights>(&value)) {
    std::vector<double> listed;
    for (const auto& [row, column, weight] : (*weights)->list.entries) {
      listed.insert(listed.end(), {1.0 * row, 1.0 * column, weight});
    }
    return (*weights)->is_list() ? "list " + hash_of(listed) : hash_of((*weights)->matrix);
  }
  const auto* numbers = std::get_if<std::vector<double>>(&value);
  return numbers != nullptr && numbers->size() > 8 ? hash_of(*numbers) : to_text(option, value);
}

}  // namespace

void define_method(Definitions& definitions, const std::string& name, const Method& method,
                   const SelectionOptions& selection) {
  const std::string prefix = "method." + name + ".";
  const auto define = [&](const Option& option, const FieldValue& value) {
    if (option.effect != Effect::none && is_used(option, method, selection.selectors)) {
      definitions[prefix + std::string(option.name)] = definition_of(option, value);
    }
  };
  for (const BoundOption<Method>& option : method_options()) {
    define(option, get_option(method, option));
  }
  for (const BoundOption<SelectionOptions>& option : simulation_selection_options()) {
    define(option, option.get(selection));
  }

  std::vector<std::string_view> selectors;
  for (const Selector selector : selectors_of(method, selection.selectors)) {
    selectors.push_back(to_string(selector));
  }
  definitions[prefix + "select"] = fmt::format("{}", fmt::join(selectors, ", "));
  definitions[prefix + "type"] = method.type;
  if (asks_fast_scan(method, selection)) {
    definitions[prefix + "scan"] = "fast";
  }
  if (method.gamma_factor) {
    definitions[prefix + "gamma"] = number_text(*method.gamma_factor) + " sqrt(log p / n)";
  }
}

void define_data_options(Definitions& definitions, const DataOptions& options,
                         std::string_view kind) {
  for (const BoundOption<DataOptions>& option : data_options()) {
    if (option.effect != Effect::none && taken_in(option, kind)) {
      definitions[std::string(option.name)] = definition_of(option, option.get(options));
    }
  }
}

Definitions default_definitions(std::span<const std::string> methods) {
  Definitions defaults;
  const auto define = [&](const std::string& prefix, const auto& options) {
    for (const Option& option : options) {
      defaults[prefix + std::string(option.name)] = definition_of(option, option.fallback);
    }
  };
  define("", data_options());
  for (const std::string& name : methods) {
    define("method." + name + ".", method_options());
    define("method." + name + ".", selection_options());
    defaults["method." + name + ".estimates"] = "selected";
    defaults["method." + name + ".scan"] = "exact";
  }
  return defaults;
}

std::string hash_of(std::span<const double> values) {
  XXH64_hash_t hash = 0;
  std::vector<double> piece;
  for (std::size_t start = 0; start < values.size(); start += kValuesHashedAtOnce) {
    piece.clear();
    for (const double value :
         values.subspan(start, std::min(kValuesHashedAtOnce, values.size() - start))) {
      piece.push_back(std::isnan(value) ? std::numeric_limits<double>::quiet_NaN() : value + 0.0);
    }
    hash = XXH64(piece.data(), piece.size() * sizeof(double), hash);
  }
  return fmt::format("{} values with hash {:016x}", values.size(), hash);
}

std::string hash_of(std::span<const std::string> values) {
  XXH64_hash_t hash = 0;
  for (const std::string& value : values) {
    hash = XXH64(value.data(), value.size(), hash);
  }
  return fmt::format("{} names with hash {:016x}", values.size(), hash);
}

}  // namespace eagl::jobs
