#include "jobs/kinds/study_job.hpp"

#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "core/estimators/registry.hpp"
#include "core/sample/folds.hpp"
#include "core/selection/batch_host.hpp"
#include "jobs/cost.hpp"
#include "jobs/outcomes.hpp"
#include "jobs/study/limits.hpp"
#include "jobs/study/weights.hpp"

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

std::vector<Selector> selectors_for(const Batch& batch, const std::string& method,
                                    std::vector<Selector> selectors) {
  if (const auto only = batch.only.find(method); only != batch.only.end()) {
    std::erase_if(selectors, [&](Selector selector) {
      return std::ranges::count(only->second, to_string(selector)) == 0;
    });
  }
  return selectors;
}

}  // namespace

void StudyJob::bind_methods(const CleanData* data) {
  needs_matrix_ = data != nullptr && needs_matrix(data->sample);
  for (StudyMethod& method : study_.methods) {
    if (data != nullptr) {
      method.options = for_variables(method.options, std::ssize(data->offered), data->kept);
    }
    if (const std::optional<Value>& file = method.weights_file) {
      const std::string path = as_path(*file);
      method.options.weights = method.section.blame_for([&] { return read_weights(path, data); });
    }
  }
}

void StudyJob::make_plan(std::vector<Setting> settings, std::int64_t replications,
                         std::int64_t most_fitted) {
  plan_.settings = std::move(settings);
  plan_.replications.assign(plan_.settings.size(), replications);
  plan_.model_order = study_.model_order;
  plan_.method_order = study_.method_order;
  if (study_.kind != "fit") {  // whose files hold one estimate
    for (const Selector selector : study_.options.selection.selectors) {
      plan_.selectors.emplace_back(to_string(selector));
    }
    plan_.selector_options = {"folds", "ebic_xi"};
  }
  most_fitted_ = most_fitted;
  resolved_ = study_.section.resolved();

  const std::int64_t outcomes =
      std::ssize(plan_.settings) * replications * std::ssize(study_.methods);
  if (outcomes > kMostOutcomes) {
    throw std::invalid_argument(fmt::format(
        "{}: settings x replications x methods is {}, and the limit is {}; split the study",
        study_.section.table().origin, outcomes, kMostOutcomes));
  }

  for (const Setting& setting : plan_.settings) {
    check(setting);
  }
  group_methods();
  define_study();

  std::pair<Cost, std::string> most;
  for (std::size_t setting = 0; setting < plan_.settings.size(); ++setting) {
    for (std::size_t family = 0; family < plan_.families.size(); ++family) {
      const Cost own = cost(setting, family);
      if (own.member_bytes(study_.venue.ranks) > most.first.member_bytes(study_.venue.ranks)) {
        const Setting& size = plan_.settings[setting];
        const std::string& name = plan_.families[family].front();
        most = {own,
                fmt::format("{} on {} rows of {} variables{}", name, size.n, fitted(size),
                            method_named(name).options.fdr ? ", with a test of each pair," : "")};
      }
    }
  }
  require_memory(most.first, study_.venue, most.second);
}

void StudyJob::add_setting(const std::string& model, std::int64_t replications, bool leads) {
  if (leads) {
    plan_.first_stage = plan_.settings.size();
  }
  plan_.settings.push_back({model, plan_.settings.front().n, plan_.settings.front().p});
  plan_.replications.push_back(replications);
}

void StudyJob::check(const Setting& setting) const {
  const SelectionOptions& selection = study_.options.selection;
  for (const StudyMethod& method : study_.methods) {
    method.section.blame_for(
        [&] { validate(at_size(method.options, setting.n, fitted(setting)), setting.p); },
        "method " + method.name);
    if (method.function && study_.options.data.correlation != Correlation::pearson) {
      reject(*study_.section.table().find("correlation"),
             fmt::format("method {} is given rows, and would not use these correlations; leave one "
                         "of the two out",
                         method.name));
    }
    if (needs_folds(method.options, selection.selectors)) {
      require_rows_for_folds(setting.n, selection.folds);
    }
  }
}

void StudyJob::describe_data(const CleanData& data, const std::string& source) {
  source_ = source;
  variables_ = data.names;
  notes_ = data.notes;
  if (const Matrix& covariates = data.sample.covariates; covariates.size() > 0) {
    definitions_["data.covariates"] = hash_of(std::span(covariates.data(), covariates.size()));
  }
  if (const std::vector<int>& groups = data.sample.groups; !groups.empty()) {
    definitions_["data.groups"] = hash_of(std::vector<double>(groups.begin(), groups.end()));
  }
}

void StudyJob::log_notes() const {
  for (const Note& note : notes_) {
    const std::string text = note.message.text(study_.section.spelling());
    if (note.level == Note::Level::caution) {
      spdlog::warn("[{}] {}", note.code, text);
    } else {
      spdlog::log(note.level == Note::Level::remark ? spdlog::level::info : spdlog::level::warn,
                  "{}: {}", source_, text);
    }
  }
}

RandomStream StudyJob::fold_stream(const std::string& name, std::size_t setting,
                                   std::int64_t replication) const {
  const Setting& size = plan_.settings.at(setting);
  return {seed(), name, {size.n, size.p, replication}, "folds"};
}

Replicate StudyJob::replicate_of(std::size_t setting, std::int64_t replication,
                                 const std::atomic<bool>* stop) const {
  return {seed(), stream_name(setting), plan_.settings.at(setting), replication, stop};
}

const StudyMethod& StudyJob::method_named(const std::string& name) const {
  return study_.methods.at(std::ranges::find(plan_.methods, name) - plan_.methods.begin());
}

void StudyJob::group_methods() {
  std::map<std::string, std::size_t> families;
  for (const StudyMethod& method : study_.methods) {
    // A γ that varies with the setting is not known to share a solve in all of them.
    const std::string key =
        method.options.gamma_factor ? "alone " + method.name : "path " + path_key(method.options);
    const auto [family, added] = families.emplace(key, families.size());
    if (added) {
      plan_.families.emplace_back();
    }
    plan_.families[family->second].push_back(method.name);
    plan_.methods.push_back(method.name);
  }
}

void StudyJob::define_study() {
  std::string estimates = std::to_string(study_.stored_replications);
  if (study_.stored_replications == 0) {
    estimates = "none";
  } else if (study_.stored_replications == kMostReplications) {
    estimates = study_.options.selection.keep_path ? "path" : "selected";
  }

  for (const StudyMethod& method : study_.methods) {
    define_method(definitions_, method.name, method.options, study_.options.selection);
    definitions_["method." + method.name + ".estimates"] = estimates;
    if (const std::optional<Function>& function = method.function) {
      const bool has_gamma = estimator_of(method.options).terms != nullptr;
      function->check(has_gamma ? Strings{"x", "gamma"} : Strings{"x"});
      definitions_["method." + method.name + ".function"] = function->definition(Extent::file);
    }
  }
  define_data_options(definitions_, study_.options.data, study_.kind);
  definitions_["kind"] = study_.kind;
}

Definitions StudyJob::defaults() const {
  return default_definitions(plan_.methods);
}

std::vector<std::string> StudyJob::input_files() const {
  std::vector<std::string> files = {source_};
  for (const StudyMethod& method : study_.methods) {
    if (const std::optional<Value>& file = method.weights_file) {
      files.push_back(as_path(*file));
    }
  }
  return files;
}

std::vector<Method> StudyJob::methods_at(const Setting& setting,
                                         const std::vector<std::string>& names) const {
  std::vector<Method> methods;
  methods.reserve(names.size());
  for (const std::string& name : names) {
    methods.push_back(at_size(method_named(name).options, setting.n, fitted(setting)));
  }
  return methods;
}

Cost StudyJob::cost(std::size_t setting, std::size_t family) const {
  const Setting& size = plan_.settings.at(setting);
  const double stored_share =
      static_cast<double>(std::min(study_.stored_replications, plan_.replications[setting])) /
      static_cast<double>(plan_.replications[setting]);
  Cost cost = family_cost(methods_at(size, plan_.families.at(family)), study_.options.selection,
                          {size.n, fitted(size), needs_matrix_}, stored_share);
  cost.of_function = method_named(plan_.families[family].front()).function.has_value();
  return cost;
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
  for (const StudyMethod& method : study_.methods) {
    if (method.function) {
      method.function->describe(tables["functions"], "method", method.name);
    }
  }
  for (const Note& note : notes_) {
    append_note(tables["notes"], note, study_.section.spelling());
  }
  return tables;
}

std::vector<Outcome> StudyJob::run(const Batch& batch, const std::atomic<bool>& stop) const {
  std::map<std::vector<Selector>, Strings> groups;
  for (const std::string& method : batch.methods) {
    groups[selectors_for(batch, method, study_.options.selection.selectors)].push_back(method);
  }

  // The host serves the first estimate. Any other is for an added selector, or follows a failure.
  const BatchHost* host = batch.host;
  const auto compute_for = [&](const Strings& names, const std::vector<Selector>& selectors) {
    const BatchHost* own = std::exchange(host, nullptr);
    throw_if_stopped(&stop);
    return compute(*make_trial(batch.setting, batch.replication), batch, names, selectors, stop,
                   own);
  };
  if (host != nullptr && host->team != nullptr && host->team->member() > 0) {
    const auto& first = *groups.begin();
    std::vector<Outcome> failed = outcomes_of(
        {first.second.front()},
        [&](const Strings&) { return compute_for(first.second, first.first); },
        study_.section.spelling());
    return failed.empty() ? failed : std::vector(batch.methods.size(), failed.front());
  }

  std::vector<Outcome> outcomes;
  for (const auto& group : groups) {
    std::vector<Outcome> some = outcomes_of(
        group.second, [&](const Strings& names) { return compute_for(names, group.first); },
        study_.section.spelling());
    if (some.empty()) {
      return {};
    }
    std::ranges::move(some, std::back_inserter(outcomes));
  }
  return outcomes;
}

std::vector<Outcome> StudyJob::compute(Trial& trial, const Batch& batch,
                                       const std::vector<std::string>& names,
                                       const std::vector<Selector>& selectors,
                                       const std::atomic<bool>& stop, const BatchHost* host) const {
  const Setting& setting = plan_.settings.at(batch.setting);
  spdlog::debug("model {}, n = {}, p = {}, replication {}: {}", setting.model, setting.n, setting.p,
                batch.replication, fmt::join(names, ", "));

  trial.inputs = batch.inputs;
  std::vector<Method> methods = methods_at(setting, names);
  for (Method& method : methods) {
    method = trial.variables.empty() ? method : for_variables(method, setting.p, trial.variables);
  }
  SelectionOptions selection = study_.options.selection;
  selection.selectors = selectors;
  selection.stop = &stop;
  selection.host = host;

  // A function shares its path with no other method.
  const std::optional<Function>& function = method_named(names.front()).function;
  if (function) {
    function->warm_up(&stop);
    methods.front().supplied = as_estimator(*function, names.front(),
                                            replicate_of(batch.setting, batch.replication, &stop));
  }
  std::vector<MethodResult> results = trial.run(methods, selection);
  if (function) {
    note_indefinite(results.front());
  }

  std::vector<Outcome> outcomes;
  for (std::size_t i = 0; i < names.size(); ++i) {
    Outcome outcome =
        to_outcome(names[i], results[i], batch.replication <= study_.stored_replications,
                   study_.section.spelling());
    renumber(outcome.tables, trial.variables);
    for (const Selection& chosen : results[i].selections) {
      throw_if_stopped(&stop);
      trial.score(chosen, outcome.tables);
    }
    outcomes.push_back(std::move(outcome));
  }
  return outcomes;
}

}  // namespace eagl::jobs
