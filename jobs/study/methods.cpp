#include "jobs/study/methods.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/estimators/registry.hpp"
#include "jobs/study/limits.hpp"
#include "jobs/study/option_keys.hpp"

namespace eagl::jobs {
namespace {

void check_keys(const Section& section, const Method& method,
                const std::vector<std::string>& top_keys) {
  std::vector<std::string> keys = {"type", "name"};
  for (const Option& option : method_options()) {
    if (takes_option(method, option.name) || section.has(option.name)) {
      keys.emplace_back(option.name);
    }
  }
  for (const Value& item : section.table().items) {
    if (item.key != "name" && std::ranges::count(top_keys, item.key) > 0) {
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

StudyMethod read_method(const Value& table, const std::string& type, const Spelling& spelling) {
  StudyMethod result{.options = {.type = type}, .section = Section(table, "[[method]]", spelling)};
  Section& section = result.section;
  Method& method = result.options;
  section.get("type");
  result.name = as_name(section.get("name", text_value(type)));

  section.blame_for([&] {
    for (const BoundOption<Method>& option : method_options()) {
      if (option.type == OptionType::matrix && section.has(option.name)) {
        set_option(method, option, Weights());
        result.weights_file = section.require_path(option.name, "");
      } else if (const std::optional<Value> value = section.get(option.name)) {
        set_option(method, option, field_value(option, *value));
      } else if (takes_option(method, option.name)) {
        resolve_default(section, option, option.fallback);
      }
    }
    validate(method);
  });
  return result;
}

}  // namespace

std::vector<StudyMethod> read_methods(const Section& study,
                                      const std::vector<std::string>& top_keys) {
  std::vector<StudyMethod> methods;
  std::set<std::string> names;
  for (Section& section : sections_of(study, "method", kMostMethods)) {
    const Value type_value = section.require("type", "\"eagl\"");
    const std::string type = as_text(type_value);
    checked_at(type_value, [&] { estimator_of({.type = type}); });
    check_keys(section, {.type = type}, top_keys);

    Value table = section.table();
    Value name = section.has("name") ? section.get("name", {}) : type_value;
    name.text = as_name(name);
    name.type = Value::Type::text;
    table.set("name", name);

    for (const Value& one : expand(expand({table}, "alpha"), "gamma")) {
      methods.push_back(read_method(one, type, study.spelling()));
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

}  // namespace eagl::jobs
