#include "jobs/study/methods.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/estimators/registry.hpp"
#include "core/estimators/supplied.hpp"
#include "jobs/study/limits.hpp"
#include "jobs/study/model_sweep.hpp"
#include "jobs/study/option_keys.hpp"

namespace eagl::jobs {
namespace {

std::vector<std::string> keys_of_method(const Section& section, const Value& type,
                                        bool allows_functions) {
  if (language_of(type)) {
    if (!allows_functions) {
      reject(type,
             "a fit takes built-in methods only; a function of your own runs in a simulation, "
             "classification or portfolio");
    }
    return {"type",    "name", "file",  "function",    "options",
            "timeout", "grid", "gamma", "gamma_factor"};
  }

  const Method method{.type = as_text(type)};
  try {
    estimator_of(method);
  } catch (const std::invalid_argument& error) {
    refuse_at(type, fmt::format("{}{}", error.what(),
                                allows_functions
                                    ? R"(. A function of your own has the type "python" or "r")"
                                    : ""));
  }
  std::vector<std::string> keys = {"type", "name"};
  for (const Option& option : method_options()) {
    if (takes_option(method, option.name) || section.has(option.name)) {
      keys.emplace_back(option.name);
    }
  }
  return keys;
}

void check_keys(const Section& section, const std::vector<std::string>& keys,
                const std::vector<std::string>& top_keys) {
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

// The resolved table keeps a swept option as a list of one, and so reads back under the same name.
StudyMethod read_function_method(const ModelPoint& point, const Spelling& spelling,
                                 const std::shared_ptr<Interpreters>& interpreters) {
  StudyMethod result{.section = Section(point.table, "[[method]]", spelling)};
  Section& section = result.section;
  Method& method = result.options;
  method.type = as_text(section.require("type", ""));
  result.name = as_name(section.require("name", "")) + point.suffix;
  result.function.emplace(section, "function", read_function_options(section), interpreters);
  method.supplied =
      std::make_shared<const SuppliedEstimator>(SuppliedEstimator{.name = result.name});

  section.blame_for([&] {
    for (const BoundOption<Method>& option : method_options()) {
      if (const std::optional<Value> value = section.get(option.name)) {
        set_option(method, option, field_value(option, *value));
      }
    }
    validate(method);
  });
  for (const Value& pinned : point.pinned.items) {
    section.resolved().set(pinned.key, pinned);
  }
  return result;
}

}  // namespace

std::vector<StudyMethod> read_methods(const Section& study,
                                      const std::vector<std::string>& top_keys,
                                      const std::shared_ptr<Interpreters>& interpreters) {
  std::vector<StudyMethod> methods;
  std::set<std::string> names;
  for (Section& section : sections_of(study, "method", kMostMethods)) {
    const Value type = section.require("type", "\"eagl\"");
    check_keys(section, keys_of_method(section, type, interpreters != nullptr), top_keys);
    const bool is_function = language_of(type).has_value();

    Value table = section.table();
    Value name = section.has("name") ? section.get("name", {})
                 : is_function       ? section.require("function", "\"estimate\"")
                                     : type;
    name.text = as_name(name);
    name.type = Value::Type::text;
    table.set("name", name);

    for (const Value& one : expand(expand({table}, "alpha"), "gamma")) {
      for (const ModelPoint& point : sweep_model(one, {"options"}, {})) {
        methods.push_back(is_function ? read_function_method(point, study.spelling(), interpreters)
                                      : read_method(one, as_text(type), study.spelling()));
        if (!names.insert(methods.back().name).second) {
          reject(*one.find("name"), "two methods have this name; give each its own name");
        }
        if (std::ssize(methods) > kMostMethods) {
          reject(name, fmt::format("a study has at most {} methods; split it", kMostMethods));
        }
      }
    }
  }
  return methods;
}

}  // namespace eagl::jobs
