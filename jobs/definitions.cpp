#include "jobs/definitions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "core/notes/suggestion.hpp"

namespace eagl::jobs {
namespace {

constexpr std::size_t kHashBlock = 1024;

std::string listed(const std::vector<double>& values) {
  return values.size() > 8 ? hash_of(values) : fmt::format("[{}]", fmt::join(values, ", "));
}

template <typename Choice>
Choice named(std::string_view what, std::string_view name, std::initializer_list<Choice> choices) {
  std::vector<std::string> names;
  for (const Choice choice : choices) {
    if constexpr (std::is_same_v<Choice, Scale>) {
      names.emplace_back(jobs::to_string(choice));
    } else {
      names.emplace_back(eagl::to_string(choice));
    }
    if (names.back() == name) {
      return choice;
    }
  }
  throw std::invalid_argument(unknown_name(what, name, names));
}

}  // namespace

const MethodType& method_type(std::string_view type) {
  std::vector<std::string> names;
  for (const MethodType& known : method_types()) {
    if (known.name == type) {
      return known;
    }
    names.emplace_back(known.name);
  }
  throw std::invalid_argument(unknown_name("method", type, names));
}

bool takes_option(std::string_view type, std::string_view option) {
  const auto& options = method_type(type).options;
  return std::find(options.begin(), options.end(), option) != options.end();
}

void require_option(std::string_view type, std::string_view option, std::string_view spelling) {
  if (takes_option(type, option)) {
    return;
  }
  std::vector<std::string_view> takers;
  for (const MethodType& other : method_types()) {
    if (takes_option(other.name, option)) {
      takers.push_back(other.name);
    }
  }
  throw std::invalid_argument(fmt::format("method {} does not take {}; leave it out, or use {}",
                                          type, spelling, fmt::join(takers, ", ")));
}

void define_method(Definitions& definitions, const std::string& name, const Method& method,
                   const SelectionOptions& selection, int folds) {
  const auto define = [&](std::string_view key, const auto& value) {
    definitions[fmt::format("method.{}.{}", name, key)] = fmt::format("{}", value);
  };
  const auto option = [&](std::string_view key, const auto& value) {
    if (takes_option(method.type, key)) {
      define(key, value);
    }
  };

  define("type", method.type);
  option("alpha", method.auto_alpha ? "auto" : fmt::format("{}", method.alpha));
  option("gamma", method.gamma ? fmt::format("{}", *method.gamma) : "selected");
  option("grid", method.grid.empty() ? "automatic" : listed(method.grid));
  option("penalize_diagonal", method.penalize_diagonal);
  option("sparsify", method.sparsify);
  option("target", method.target.empty() ? "default" : listed(method.target));
  option("a", method.a ? fmt::format("{}", *method.a) : "default");
  option("initial", method.initial);
  option("steps", method.steps);
  option("power", method.power);
  option("tol", method.tol);
  option("weights", method.weights ? hash_of(*method.weights) : "none");

  const std::vector<Selector> selectors = selectors_of(method, selection.selectors);
  std::vector<std::string_view> names;
  for (const Selector selector : selectors) {
    names.push_back(eagl::to_string(selector));
    if (selector == Selector::ebic) {
      define("ebic_xi", selection.ebic_xi);
    }
  }
  define("select", fmt::format("{}", fmt::join(names, ", ")));
  if (needs_folds(method, selection.selectors)) {
    define("folds", folds);
  }

  // At a fixed γ, choosing α still scans a grid.
  const bool selects = selectors.front() != Selector::fixed && selectors.front() != Selector::none;
  if (selects || method.auto_alpha) {
    define("grid_ratio", selection.ratio);
    define("grid_points", selection.max_points);
    define("patience", selection.patience);
  }
}

std::string hash_of(std::span<const double> values) {
  XXH64_hash_t hash = 0;
  std::vector<double> block;
  for (std::size_t start = 0; start < values.size(); start += kHashBlock) {
    block.clear();
    for (const double value : values.subspan(start, std::min(kHashBlock, values.size() - start))) {
      block.push_back(std::isnan(value) ? std::numeric_limits<double>::quiet_NaN() : value + 0.0);
    }
    hash = XXH64(block.data(), block.size() * sizeof(double), hash);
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

std::string_view to_string(Scale scale) {
  switch (scale) {
    case Scale::none:
      return "none";
    case Scale::standardize:
      return "standardize";
    default:
      return "correlation";
  }
}

Scale scale_named(std::string_view name) {
  return named("scale", name, {Scale::none, Scale::standardize, Scale::correlation});
}

Selector selector_named(std::string_view name) {
  return named("selector", name, {Selector::cv, Selector::bic, Selector::ebic});
}

}  // namespace eagl::jobs
