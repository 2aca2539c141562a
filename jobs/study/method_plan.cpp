#include "jobs/study/method_plan.hpp"

#include <algorithm>

#include "core/estimators/registry.hpp"
#include "core/notes/suggestion.hpp"
#include "core/simulation/metrics.hpp"
#include "jobs/study/limits.hpp"
#include "jobs/study/option_keys.hpp"

namespace eagl::jobs {
namespace {

void read_preparation(Section& method, MethodPlan& plan) {
  for (const BoundOption<DataOptions>& option : data_options()) {
    const std::optional<Value> value = method.get(option.name);
    if (!value) {
      continue;
    }
    const FieldValue before = option.get(plan.data);
    method.blame_for([&] { option.set(plan.data, field_value(option, *value)); });
    if (const FieldValue own = option.get(plan.data); own != before) {
      plan.preparation[std::string(option.name)] = to_text(option, own);
    }
  }

  if (plan.data.subject.value_or(kSubjectColumn) != kSubjectColumn) {
    reject(*method.table().find("subject"),
           R"(must be "subject", which is the name of that column in simulated data)");
  }
  const Strings folds = {"random", "blocks", kSubjectColumn};
  if (std::ranges::count(folds, plan.data.fold_by.value_or("random")) == 0) {
    reject(*method.table().find("fold_by"), R"(must be "random", "blocks" or "subject")");
  }
}

void read_selection(Section& method, MethodPlan& plan) {
  for (const BoundOption<SelectionOptions>& option : simulation_selection_options()) {
    if (const std::optional<Value> value = method.get(option.name)) {
      method.blame_for([&] { option.set(plan.selection, field_value(option, *value)); });
    }
  }
  if (method.has("ebic_xi") && std::ranges::count(plan.selection.selectors, Selector::ebic) == 0) {
    reject(*method.table().find("ebic_xi"), R"(does nothing by itself; add select = "ebic")");
  }
  if (const std::optional<Value> rows = method.get("validation_n")) {
    plan.validation_n = as_integer(*rows, 2, kMostRows);
  }
  if (const std::optional<Value> metric = method.get("oracle_metric")) {
    plan.oracle_metric = as_text(*metric);
    if (plan.oracle_metric == "coverage") {
      reject(*metric,
             "the oracle needs a metric to minimise or maximise, and coverage is neither; choose "
             "another");
    }
    require_metric(*metric, "oracle_metric: ");
  }
}

}  // namespace

void require_metric(const Value& name, const std::string& lead) {
  if (find_metric(as_text(name)) == nullptr) {
    Strings known;
    for (const Metric& metric : metrics()) {
      known.emplace_back(metric.name);
    }
    refuse_at(name, lead + unknown_name("metric", as_text(name), known));
  }
}

Strings plan_keys(const Method& method, bool is_function, bool raw) {
  Strings keys = {"scale", "validation_n", "oracle_metric"};
  for (const Option& option : selection_options()) {
    keys.emplace_back(option.name);
  }
  if (!raw) {
    keys.insert(keys.end(), {"missing", "transform", "subject"});
  }
  keys.emplace_back("fold_by");
  if (!is_function) {
    keys.emplace_back("correlation");
  }
  if (!is_function && estimator_of(method).needs == Needs::edge_tests) {
    keys.emplace_back("test");
  }
  return keys;
}

Strings inherited_keys() {
  return {"missing", "transform", "correlation", "validation_n", "oracle_metric"};
}

// Pairwise covariances exist for any gaps, whereas most rows may have one.
MethodPlan read_plan(Section& method, const FitOptions& study, bool raw) {
  MethodPlan plan{.data = study.data, .selection = study.selection};
  plan.data.missing = Missing::pairwise;
  read_preparation(method, plan);
  read_selection(method, plan);
  if (raw && plan.data.scale == Scale::standardize) {
    if (const Value* scale = method.table().find("scale")) {
      reject(
          *scale,
          R"(raw rows are not scaled; use "none", or "correlation" if the function returns the precision matrix of the correlations)");
    }
    plan.data.scale = Scale::none;
  }
  return plan;
}

std::string key_of(const MethodPlan& plan) {
  std::string key = " " + std::to_string(plan.validation_n) + " " + plan.oracle_metric;
  for (const BoundOption<SelectionOptions>& option : simulation_selection_options()) {
    key.append(" ").append(to_text(option, option.get(plan.selection)));
  }
  for (const auto& [option, value] : plan.preparation) {
    key.append(" ").append(option).append(" ").append(value);
  }
  return key;
}

void define_plan(Definitions& definitions, const std::string& name, const Method& method,
                 const MethodPlan& plan) {
  const std::string prefix = "method." + name + ".";
  define_method(definitions, name, method, plan.selection);
  for (const auto& [option, value] : plan.preparation) {
    definitions[prefix + option] = value;
  }
  const std::vector<Selector> selectors = selectors_of(method, plan.selection.selectors);
  if (std::ranges::count(selectors, Selector::validation) > 0) {
    definitions[prefix + "validation_n"] =
        plan.validation_n > 0 ? std::to_string(plan.validation_n) : "n";
  }
  if (std::ranges::count(selectors, Selector::oracle) > 0) {
    definitions[prefix + "oracle_metric"] = plan.oracle_metric;
  }
}

}  // namespace eagl::jobs
