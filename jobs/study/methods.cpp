#include "jobs/study/methods.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/estimators/registry.hpp"
#include "core/fit/arguments.hpp"
#include "core/notes/suggestion.hpp"
#include "jobs/study/limits.hpp"
#include "jobs/study/option_keys.hpp"
#include "jobs/study/study.hpp"
#include "jobs/study/sweep.hpp"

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

bool takes_raw_rows(const Value& table) {
  const Value* rows = table.find("rows");
  const std::vector<Value> all =
      rows != nullptr ? as_list(*rows, kMostSweepValues) : std::vector<Value>();
  return std::ranges::count(all, "raw", &Value::text) > 0;
}

// Adds the keys that a method has only in a simulation. Returns its table, with those of them that
// the study gives to all its methods.
Value with_simulation_keys(const Section& method, const Section& study, Strings& keys) {
  Value table = method.table();
  const bool is_function = names_function(table);
  const Strings own = plan_keys({.type = as_text(*table.find("type"))}, is_function,
                                is_function && takes_raw_rows(table));
  keys.insert(keys.end(), own.begin(), own.end());
  keys.emplace_back("tune");
  if (is_function) {
    keys.insert(keys.end(), {"rows", "level"});
  }

  for (const std::string& key : inherited_keys()) {
    if (std::ranges::count(own, key) > 0 && study.has(key) && !method.has(key)) {
      table.set(key, *study.table().find(key));
    } else if (std::ranges::count(own, key) == 0 && method.has(key)) {
      reject(
          *table.find(key),
          key == "correlation"
              ? "a function is given rows, and computes its own correlations"
              : R"(cannot be combined with rows = "raw", which passes the rows to the function unchanged)");
    }
  }
  return table;
}

void check_keys(const Section& section, const Strings& keys, const Strings& top_keys) {
  for (const Value& item : section.table().items) {
    if (std::ranges::count(keys, item.key) == 0 && std::ranges::count(top_keys, item.key) > 0) {
      reject(item, "is a key of the whole study; move it above the first [[model]] or [[method]]");
    }
  }
  section.allow(keys);
}

// A list of selectors gives one method several results. The others here take no single value.
std::vector<SweepPoint> points_of_method(const Value& table, Strings keys) {
  const Strings lists = {"grid", "second_grid", "target"};
  const Strings fixed = {"type",    "name",    "file",   "function",
                         "timeout", "weights", "select", "tune"};
  std::erase_if(keys, [&](const std::string& key) {
    return std::ranges::count(lists, key) + std::ranges::count(fixed, key) > 0;
  });
  return sweep_table(table, keys, lists);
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

// Only a built-in method has defaults to write down.
void read_method_options(StudyMethod& result, const DataOptions& data) {
  Section& section = result.section;
  Method& method = result.options;
  section.blame_for([&] {
    for (const BoundOption<Method>& option : method_options()) {
      if (option.type == OptionType::matrix && section.has(option.name)) {
        set_option(method, option, Weights());
        result.weights_file = section.require_path(option.name, "");
      } else if (const std::optional<Value> value = section.get(option.name)) {
        set_option(method, option, field_value(option, *value));
      } else if (!result.function && takes_option(method, option.name)) {
        resolve_default(section, option, option.fallback);
      }
    }
    FitOptions settled{.method = method, .data = data};
    settle_options(settled);
    validate(settled.method);
  });
}

FunctionUse read_function_use(Section& section, const Method& options) {
  FunctionUse use{.takes_gamma = has_gamma(options),
                  .has_grid = !options.grid.empty() || section.has("tune")};
  if (const std::optional<Value> rows = section.get("rows")) {
    use.raw = as_text(*rows) == "raw";
    if (!use.raw && rows->text != "centred" && rows->text != "centered") {
      reject(*rows, R"(must be "centred" or "raw")");
    }
  }
  if (const std::optional<Value> level = section.get("level")) {
    use.level = as_number(*level);
    if (use.level <= 0 || use.level >= 1) {
      reject(*level, "must be above 0 and below 1");
    }
  }
  return use;
}

// The table has a name, and sweeps nothing.
StudyMethod read_method(const Value& table, const std::string& suffix, const Study& study) {
  StudyMethod result{.section = Section(table, "[[method]]", study.section.spelling())};
  Section& section = result.section;
  result.options.type = as_text(section.require("type", ""));
  result.name = as_name(section.require("name", "")) + suffix;
  if (names_function(table)) {
    result.function.emplace(section, "function", read_function_options(section),
                            study.interpreters);
    result.options.supplied = supplied_estimator(result.name, {});
  }
  read_method_options(result, study.options.data);
  if (result.function) {
    result.use = read_function_use(section, result.options);
  }
  result.plan = study.kind == "simulation"
                    ? read_plan(section, study.options, result.use.raw)
                    : MethodPlan{.data = study.options.data, .selection = study.options.selection};
  return result;
}

// The names in `tune` are options of a built-in method, or arguments of a function.
void check_tuned_key(const StudyMethod& method, const Value& item) {
  const Value* holder =
      method.function ? method.section.table().find("options") : &method.section.table();
  if (item.key == "gamma") {
    reject(item,
           "gamma cannot be listed in tune, because it is always selected along with the tuned "
           "options; give its values as grid");
  }
  if (holder != nullptr && holder->find(item.key) != nullptr) {
    reject(item, "is listed in tune, and is also set to a fixed value; remove one of the two");
  }
  Strings tunable;
  for (const Option& option : method_options()) {
    const bool single = option.type != OptionType::matrix && option.type != OptionType::numbers;
    if (option.effect == Effect::path && single && takes_option(method.options, option.name)) {
      tunable.emplace_back(option.name);
    }
  }
  if (!method.function && std::ranges::count(tunable, item.key) == 0) {
    refuse_at(item, "in tune, " + unknown_name("option", item.key, tunable));
  }
}

// Candidates are compared by a selector's criterion, so each needs a grid, if only of one point.
void give_a_grid(StudyMethod& method, const Value& tune) {
  Method& options = method.options;
  if (options.gamma_factor || !(method.function || has_gamma(options))) {
    reject(tune, options.gamma_factor ? "cannot be combined with gamma_factor; give gamma or grid"
                                      : "needs a method that has a gamma");
  }
  if (options.gamma || !has_gamma(options)) {
    options.grid = {options.gamma.value_or(0)};
    options.gamma.reset();
  }
}

void read_candidates(StudyMethod& method, const std::string& suffix, const Study& study) {
  const std::optional<Value> tune = method.section.get("tune");
  if (!tune) {
    return;
  }
  if (tune->type != Value::Type::table || tune->items.empty()) {
    reject(*tune, "must be a table of options and their values, such as { alpha = [0.25, 0.5] }");
  }
  if (std::ranges::count(method.plan.selection.selectors, Selector::stars) > 0) {
    reject(
        *tune,
        R"(StARS cannot choose among tuned options; give this method its own select, such as "cv")");
  }
  Strings keys;
  for (const Value& item : tune->items) {
    check_tuned_key(method, item);
    keys.push_back(item.key);
  }

  for (const SweepPoint& point : sweep_table(*tune, keys, {})) {
    Value table = method.section.table();
    if (method.function && table.find("options") == nullptr) {
      table.set("options", {.origin = tune->origin});
    }
    for (const Value& item : point.table.items) {
      (method.function ? *table.find("options") : table).set(item.key, item);
    }
    StudyMethod& candidate = method.candidates.emplace_back(read_method(table, suffix, study));
    candidate.tuned = point.suffix;
    give_a_grid(candidate, *tune);
  }
  give_a_grid(method, *tune);
  std::erase_if(method.section.resolved().items, [&](const Value& item) {
    return !method.function && tune->find(item.key) != nullptr;
  });
}

}  // namespace

std::vector<StudyMethod> read_methods(const Study& study, const Strings& top_keys) {
  std::vector<StudyMethod> methods;
  std::set<std::string> names;
  for (Section& section : sections_of(study.section, "method", kMostMethods)) {
    const Value type = section.require("type", "\"eagl\"");
    Strings keys = keys_of_method(section, type, study.interpreters != nullptr);
    Value table = study.kind == "simulation" ? with_simulation_keys(section, study.section, keys)
                                             : section.table();
    check_keys(section, keys, top_keys);

    Value name = section.has("name") ? section.get("name", {})
                 : language_of(type) ? section.require("function", "\"estimate\"")
                                     : type;
    name.text = as_name(name);
    name.type = Value::Type::text;
    table.set("name", name);

    for (const Value& one : expand(expand({table}, "alpha"), "gamma")) {
      for (const SweepPoint& point : points_of_method(one, keys)) {
        StudyMethod& method = methods.emplace_back(read_method(point.table, point.suffix, study));
        read_candidates(method, point.suffix, study);
        point.pin(method.section.resolved());
        if (!names.insert(method.name).second) {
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
