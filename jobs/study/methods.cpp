#include "jobs/study/methods.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "jobs/definitions.hpp"
#include "jobs/study/limits.hpp"

namespace eagl::jobs {
namespace {

constexpr std::int64_t kMostSteps = 10'000;

void check_keys(const Section& section, const std::string& type,
                const std::vector<std::string>& top_keys) {
  std::vector<std::string> keys = {"type", "name"};
  std::set<std::string_view> any_option;
  for (const MethodType& other : method_types()) {
    any_option.insert(other.options.begin(), other.options.end());
  }
  any_option.erase("auto_alpha");
  for (const std::string_view option : any_option) {
    if (option != "weights" && takes_option(type, option)) {
      keys.emplace_back(option);
    }
  }
  if (takes_option(type, "gamma")) {
    keys.emplace_back("gamma_factor");
  }

  for (const Value& item : section.table().items) {
    const std::string option = item.key == "gamma_factor" ? "gamma" : item.key;
    if (option == "weights") {
      reject(item, "weights belong to one data set; use `eagl fit --weights`");
    }
    if (any_option.contains(option)) {
      checked_at(item, [&] { require_option(type, option, item.key); });
    } else if (option != "name" && std::ranges::find(top_keys, option) != top_keys.end()) {
      reject(item, "is a key of the whole study; move it above the first [[model]] or [[method]]");
    }
  }
  section.allow(keys);
}

// A table for each value of `key`, if that is a list.
std::vector<Value> expand(const std::vector<Value>& tables, const std::string& key) {
  std::vector<Value> expanded;
  for (const Value& table : tables) {
    const Value* sweep = table.find(key);
    if (sweep == nullptr || sweep->type != Value::Type::list) {
      expanded.push_back(table);
      continue;
    }
    for (const Value& item : as_sweep(*sweep)) {
      const bool text = item.type == Value::Type::text;
      const std::string label = text ? item.text : fmt::format("{}", as_number(item));
      expanded.push_back(table);
      expanded.back().set(key, item);
      expanded.back().find("name")->text += fmt::format("[{}={}]", key, label);
      if (std::ssize(expanded) > kMostMethods) {
        reject(*sweep, fmt::format("the sweep gives over {} methods; shorten it", kMostMethods));
      }
    }
  }
  return expanded;
}

void read_alpha(Section& section, Method& method) {
  const Value alpha = section.get("alpha", number_value(method.alpha));
  if (alpha.type != Value::Type::text) {
    method.alpha = as_number(alpha);
    return;
  }
  if (alpha.text != "auto") {
    reject(alpha, "must be a number in (0, 1], a list of them, or \"auto\"");
  }
  checked_at(alpha, [&] { require_option(method.type, "auto_alpha", "alpha = \"auto\""); });
  method.auto_alpha = true;
}

void read_gamma(Section& section, StudyMethod& method) {
  int given = 0;
  for (const char* key : {"gamma", "gamma_factor", "grid"}) {
    if (section.has(key) && ++given > 1) {
      reject(*section.table().find(key), "give only one of gamma, gamma_factor and grid");
    }
  }
  if (const auto gamma = section.get("gamma")) {
    method.options.gamma = as_number(*gamma);
  }
  if (const auto factor = section.get("gamma_factor")) {
    method.gamma_factor = as_number(*factor);
    if (*method.gamma_factor <= 0) {
      reject(*factor, "must be positive");
    }
  }
  if (const auto grid = section.get("grid")) {
    method.options.grid = as_numbers(*grid, kMostGridPoints);
    if (std::ranges::min(method.options.grid) < 0) {
      reject(*grid, "no gamma may be negative");
    }
  }
}

StudyMethod read_method(const Value& table, const std::string& type) {
  StudyMethod result{.section = Section(table, "[[method]]")};
  Section& section = result.section;
  Method& method = result.options;
  const auto takes = [&](std::string_view option) { return takes_option(type, option); };

  section.get("type");
  method.type = type;
  result.name = as_name(section.get("name", text_value(type)));
  if (takes("alpha")) {
    read_alpha(section, method);
  }
  read_gamma(section, result);
  if (takes("penalize_diagonal")) {
    method.penalize_diagonal =
        as_boolean(section.get("penalize_diagonal", boolean_value(method.penalize_diagonal)));
  }
  if (takes("sparsify")) {
    method.sparsify = as_boolean(section.get("sparsify", boolean_value(method.sparsify)));
  }
  if (const auto target = section.get("target")) {
    method.target = as_numbers(*target, kMostVariables);
  }
  if (const auto a = section.get("a")) {
    method.a = as_number(*a);
  }
  if (takes("initial")) {
    method.initial = as_text(section.get("initial", text_value(method.initial)));
  }
  if (takes("steps")) {
    method.steps = as_integer(section.get("steps", integer_value(method.steps)), 0, kMostSteps);
  }
  if (takes("power")) {
    method.power = as_number(section.get("power", number_value(method.power)));
  }
  if (takes("tol")) {
    method.tol = as_number(section.get("tol", number_value(method.tol)));
  }
  return result;
}

}  // namespace

Method StudyMethod::at(std::int64_t n, std::int64_t p) const {
  Method method = options;
  if (gamma_factor) {
    method.gamma = *gamma_factor * std::sqrt(std::log(p) / static_cast<double>(n));
  }
  return method;
}

std::vector<StudyMethod> read_methods(const Section& study,
                                      const std::vector<std::string>& top_keys) {
  std::vector<StudyMethod> methods;
  std::set<std::string> names;
  for (Section& section : sections_of(study, "method", kMostMethods)) {
    const Value type_value = section.require("type", "\"eagl\"");
    const std::string type = as_text(type_value);
    checked_at(type_value, [&] { method_type(type); });
    check_keys(section, type, top_keys);

    Value table = section.table();
    Value name = section.has("name") ? section.get("name", {}) : type_value;
    name.text = as_name(name);
    name.type = Value::Type::text;
    table.set("name", name);

    for (const Value& one : expand(expand({table}, "alpha"), "gamma")) {
      methods.push_back(read_method(one, type));
      if (!names.insert(methods.back().name).second) {
        reject(*one.find("name"), "two methods have this name; give each its own name");
      }
      if (std::ssize(methods) > kMostMethods) {
        reject(name, fmt::format("a study has at most {} methods; split it", kMostMethods));
      }
    }
  }
  return methods;
}

void check_method(const StudyMethod& method, std::int64_t n, std::int64_t p) {
  try {
    validate(method.at(n, p), p);
  } catch (const std::invalid_argument& error) {
    method.section.blame("method " + method.name, error.what());
  }
}

}  // namespace eagl::jobs
