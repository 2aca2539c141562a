#include "jobs/kinds/study_job.hpp"

#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <algorithm>

#include "core/sample/folds.hpp"
#include "jobs/cost.hpp"
#include "jobs/outcomes.hpp"
#include "jobs/study/limits.hpp"

namespace eagl::jobs {
namespace {

// Makes stored estimates count variables as the data file does.
void renumber(Tables& tables, const std::vector<int>& variables) {
  const auto entries = tables.find("estimates/entries");
  if (variables.empty() || entries == tables.end()) {
    return;
  }
  for (const char* name : {"i", "j"}) {
    for (std::int64_t& index : column<std::int64_t>(entries->second, name)) {
      index = variables[index - 1] + 1;
    }
  }
}

}  // namespace

void StudyJob::make_plan(std::vector<Setting> settings, std::int64_t replications,
                         std::int64_t most_fitted) {
  plan_.settings = std::move(settings);
  plan_.replications.assign(plan_.settings.size(), replications);
  plan_.model_order = study_.model_order;
  plan_.method_order = study_.method_order;
  most_fitted_ = most_fitted;
  resolved_ = study_.section.resolved();

  const std::int64_t outcomes =
      std::ssize(plan_.settings) * replications * std::ssize(study_.methods);
  if (outcomes > kMostOutcomes) {
    throw std::invalid_argument(fmt::format(
        "{}: settings x replications x methods is {}, and the limit is {}; split the study",
        study_.section.table().origin, outcomes, kMostOutcomes));
  }

  std::vector<double> bytes;
  std::ranges::transform(plan_.settings, std::back_inserter(bytes),
                         [&](const Setting& setting) { return check(setting); });
  const auto most = std::ranges::max_element(bytes);
  const Setting& largest = plan_.settings[most - bytes.begin()];
  require_memory(*most, fmt::format("model {} at n = {} and p = {}", largest.model, largest.n,
                                    fitted(largest)));

  group_methods();
  define_methods();
  definitions_["kind"] = study_.kind;
  definitions_["seed"] = std::to_string(study_.seed);
  definitions_["scale"] = to_string(study_.scale);
}

double StudyJob::check(const Setting& setting) const {
  const std::int64_t n = setting.n;
  const std::int64_t p = fitted(setting);
  if (p > kMostVariables) {
    throw std::invalid_argument(fmt::format("{} has {} variables to fit, and the limit is {}",
                                            setting.model, p, kMostVariables));
  }

  bool uses_folds = false;
  double bytes = 0;
  for (const StudyMethod& method : study_.methods) {
    check_method(method, n, p);
    const bool folded = needs_folds(method.at(n, p), study_.selection.selectors);
    uses_folds = uses_folds || folded;
    bytes = std::max(bytes, memory_needed(method.at(n, p), n, p, folded ? study_.folds : 0));
  }

  const std::int64_t held_out = (n + study_.folds - 1) / study_.folds;
  if ((uses_folds || study_.section.has("folds")) && study_.folds > n) {
    reject(*resolved_.find("folds"),
           fmt::format("is more than the {} rows; use fewer folds or more rows", n));
  }
  if (uses_folds && n - held_out < 2) {
    reject(*resolved_.find("folds"),
           fmt::format("leaves fewer than 2 of the {} rows to fit; use more rows", n));
  }
  return bytes;
}

void StudyJob::group_methods() {
  std::map<std::string, std::size_t> families;
  for (const StudyMethod& method : study_.methods) {
    // A γ that varies with the setting is not known to share a solve in all of them.
    const std::string key =
        method.gamma_factor ? "alone " + method.name : "path " + path_key(method.options);
    const auto [family, added] = families.emplace(key, families.size());
    if (added) {
      plan_.families.emplace_back();
    }
    plan_.families[family->second].push_back(method.name);
    plan_.methods.push_back(method.name);
  }
}

void StudyJob::define_methods() {
  std::string estimates = std::to_string(study_.stored_replications);
  if (study_.stored_replications == 0) {
    estimates = "none";
  } else if (study_.stored_replications == kMostReplications) {
    estimates = study_.selection.keep_path ? "path" : "selected";
  }

  const Setting& any = plan_.settings.front();
  for (const StudyMethod& method : study_.methods) {
    define_method(definitions_, method.name, method.at(any.n, fitted(any)), study_.selection,
                  study_.folds);
    const std::string prefix = "method." + method.name;
    definitions_[prefix + ".estimates"] = estimates;
    if (method.gamma_factor) {
      definitions_[prefix + ".gamma"] = fmt::format("{} sqrt(log p / n)", *method.gamma_factor);
    }
  }
}

std::vector<Method> StudyJob::methods_at(const Setting& setting,
                                         const std::vector<std::string>& names) const {
  std::vector<Method> methods;
  methods.reserve(names.size());
  for (const std::string& name : names) {
    const auto place = std::ranges::find(plan_.methods, name) - plan_.methods.begin();
    methods.push_back(study_.methods.at(place).at(setting.n, fitted(setting)));
  }
  return methods;
}

Cost StudyJob::cost(std::size_t setting, std::size_t family) const {
  const Setting& size = plan_.settings.at(setting);
  const double stored_share =
      static_cast<double>(std::min(study_.stored_replications, plan_.replications[setting])) /
      static_cast<double>(plan_.replications[setting]);
  return family_cost(methods_at(size, plan_.families.at(family)), study_.selection, study_.folds,
                     size.n, fitted(size), stored_share);
}

std::map<std::string, std::string> StudyJob::attributes() const {
  return {{"kind", study_.kind}, {"study", document_to_toml(resolved_)}};
}

Tables StudyJob::study_tables() const {
  Tables tables;
  if (!study_.reference.empty()) {
    tables["reference"] = study_.reference;
  }
  if (!variables_.empty()) {
    tables["variables"] = {{"name", variables_}};
  }
  if (!notes_.empty()) {
    tables["notes"] = {{"text", notes_}};
  }
  return tables;
}

std::vector<Outcome> StudyJob::run(const Batch& batch, const std::atomic<bool>& stop) const {
  return outcomes_of(batch.methods, [&](const std::vector<std::string>& names) {
    return compute(batch, names, stop);
  });
}

std::vector<Outcome> StudyJob::compute(const Batch& batch, const std::vector<std::string>& names,
                                       const std::atomic<bool>& stop) const {
  throw_if_stopped(&stop);
  const Setting& setting = plan_.settings.at(batch.setting);
  spdlog::debug("model {}, n = {}, p = {}, replication {}: {}", setting.model, setting.n, setting.p,
                batch.replication, fmt::join(names, ", "));

  const std::vector<Method> methods = methods_at(setting, names);
  SelectionOptions selection = study_.selection;
  selection.stop = &stop;

  const std::unique_ptr<Trial> trial = make_trial(batch.setting, batch.replication);
  trial->sample.scale = study_.scale;
  const auto folded = [&](const Method& one) { return needs_folds(one, selection.selectors); };
  if (std::ranges::any_of(methods, folded)) {
    const RandomStream stream(study_.seed, stream_name(setting),
                              {setting.n, setting.p, batch.replication}, "folds");
    trial->sample.folds = assign_folds(setting.n, study_.folds, trial->sample.classes, stream);
  }

  const std::vector<MethodResult> results = estimate(trial->sample, methods, selection);
  std::vector<Outcome> outcomes;
  for (std::size_t i = 0; i < names.size(); ++i) {
    Outcome outcome =
        to_outcome(names[i], results[i], batch.replication <= study_.stored_replications);
    renumber(outcome.tables, trial->variables);
    for (const Selection& chosen : results[i].selections) {
      throw_if_stopped(&stop);
      trial->score(chosen, outcome.tables);
    }
    outcomes.push_back(std::move(outcome));
  }
  return outcomes;
}

}  // namespace eagl::jobs
