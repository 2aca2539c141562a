#include "jobs/kinds/study_job.hpp"

#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "core/estimators/registry.hpp"
#include "core/notes/wording.hpp"
#include "core/sample/folds.hpp"
#include "core/selection/fast_scan.hpp"
#include "core/selection/tables.hpp"
#include "jobs/cost.hpp"
#include "jobs/study/limits.hpp"
#include "jobs/study/weights.hpp"

namespace eagl::jobs {

void StudyJob::bind_methods(const CleanData* data) {
  needs_matrix_ = data != nullptr && needs_matrix(data->sample);
  for (StudyMethod& method : study_.methods) {
    if (data != nullptr) {
      method.options = for_variables(method.options, std::ssize(data->offered), data->kept);
    }
    if (const std::optional<Value>& file = method.weights_file) {
      const std::string path = as_path(*file);
      method.options.weights = method.section.blame_for([&] { return read_weights(path, data); });
      for (StudyMethod& candidate : method.candidates) {
        candidate.options.weights = method.options.weights;
      }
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
    for (const StudyMethod& method : study_.methods) {
      for (const Selector selector : method.plan.selection.selectors) {
        if (std::ranges::count(plan_.selectors, to_string(selector)) == 0) {
          plan_.selectors.emplace_back(to_string(selector));
        }
      }
    }
    plan_.selector_options = {"folds", "ebic_xi", "validation_n", "oracle_metric"};
  }
  plan_.stored_replications = study_.stored_replications;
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

  Cost most;
  std::size_t largest = 0;
  std::string name = plan_.methods.front();
  for (std::size_t setting = 0; setting < plan_.settings.size(); ++setting) {
    for (std::size_t family = 0; family < plan_.families.size(); ++family) {
      const Cost own = cost(setting, family);
      if (own.member_bytes(study_.venue.ranks) > most.member_bytes(study_.venue.ranks)) {
        most = own;
        largest = setting;
        name = plan_.families[family].front();
      }
    }
  }
  require_memory(name, method_named(name).options, sample_size(largest),
                 budget_of(most, study_.venue));
}

void StudyJob::add_setting(const std::string& model, std::int64_t replications, bool leads) {
  if (leads) {
    plan_.first_stage = plan_.settings.size();
  }
  plan_.settings.push_back({model, plan_.settings.front().n, plan_.settings.front().p});
  plan_.replications.push_back(replications);
}

void StudyJob::check(const Setting& setting) const {
  for (const StudyMethod& method : study_.methods) {
    const SelectionOptions& selection = method.plan.selection;
    method.section.blame_for(
        [&] {
          validate(at_size(method.options, setting.n, fitted(setting)), setting.p);
          require_data(method.options, method.plan.data);
          require_selectors(method.options, selection.selectors);
          if (!second_penalty(method.options).empty() && study_.kind != "fit" &&
              study_.kind != "simulation") {
            const char* key = is_joint(method.options) ? "joint" : "lags";
            refuse_input(key, Mention{key}, " is for a fit or a simulation; leave it out");
          }
          if (!method.function && asks_fast_scan(method.options, selection)) {
            require_fast_scan(method.options, selection, fitted(setting),
                              method.plan.data.transform == Transform::clr);
          }
        },
        "method " + method.name);
    if (method.function && study_.options.data.correlation != Correlation::pearson) {
      reject(*study_.section.table().find("correlation"),
             fmt::format("method {} is a function that receives the rows of data, and would not "
                         "use these correlations; remove this key or that method",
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
  // Stores without this took log-ratios for ordinary variables, and their networks are wrong.
  if (data.sample.log_ratios) {
    definitions_["the estimator for compositions"] = "the likelihood of the log-ratios";
  }
  if (const Matrix& covariates = data.sample.covariates; covariates.size() > 0) {
    definitions_["data.covariates"] = hash_of(std::span(covariates.data(), covariates.size()));
  }
  if (const std::vector<int>& groups = data.sample.groups; !groups.empty()) {
    definitions_["data.groups"] = hash_of(std::vector<double>(groups.begin(), groups.end()));
  }
}

void StudyJob::log_notes() {
  logs_failures_ = true;
  for (const Note& note : notes_) {
    const std::string text = note.message.text(study_.section.spelling());
    if (note.level == Note::Level::caution) {
      spdlog::warn("[{}] {}", note.code, text);
    } else {
      spdlog::log(note.level == Note::Level::remark ? spdlog::level::info : spdlog::level::warn,
                  "{}{}{}", source_, source_.empty() ? "" : ": ", text);
    }
  }

  // The scan would say so too, but only once it has ended.
  if (const Cost first = cost(0, 0); first.scans_fast && study_.venue.ranks == 1) {
    const MemoryBudget budget = budget_of(first, study_.venue);
    if (first.most_bytes() > budget.free) {
      spdlog::warn(
          "the fast scan (approximate cross-validation) needs {} of memory, but only {} are {}, so "
          "the exact scan may have to run. That takes many times as long; use fewer variables or "
          "folds, or {}",
          format_bytes(first.most_bytes()), format_bytes(budget.free), budget.source,
          budget_of({}, study_.venue).remedy);
    }
  }
}

RandomStream StudyJob::fold_stream(std::size_t setting, std::int64_t replication) const {
  const Setting& size = plan_.settings.at(setting);
  return {seed(), stream_name(setting), {size.n, size.p, replication}, "folds"};
}

ReplicationId StudyJob::id_of(std::size_t setting, std::int64_t replication,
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
    const bool alone = method.options.gamma_factor || !method.candidates.empty();
    const std::string key =
        alone ? "alone " + method.name : "path " + path_key(method.options) + key_of(method.plan);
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
    const std::string prefix = "method." + method.name + ".";
    define_plan(definitions_, method.name, method.options, method.plan);
    definitions_[prefix + "estimates"] = estimates;
    if (const Value* tune = method.section.table().find("tune")) {
      definitions_[prefix + "tune"] = to_toml(*tune);
    }
    const StudyMethod& called = method.candidates.empty() ? method : method.candidates.front();
    if (method.function && called.function) {
      called.function->check(method.use.takes_gamma ? Strings{"x", "gamma"} : Strings{"x"});
      definitions_[prefix + "function"] = method.function->definition(Extent::file);
    }
    if (method.use.raw) {
      definitions_[prefix + "rows"] = "raw";
    }
    if (method.use.level != FunctionUse().level) {
      definitions_[prefix + "level"] = number_text(method.use.level);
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

SampleSize StudyJob::sample_size(std::size_t setting) const {
  const Setting& size = plan_.settings.at(setting);
  return {size.n, fitted(size), needs_matrix_};
}

Cost StudyJob::cost(std::size_t setting, std::size_t family) const {
  const Setting& size = plan_.settings.at(setting);
  const double stored_share =
      static_cast<double>(std::min(study_.stored_replications, plan_.replications[setting])) /
      static_cast<double>(plan_.replications[setting]);
  const StudyMethod& first = method_named(plan_.families.at(family).front());
  SampleSize sample = sample_size(setting);
  sample.needs_matrix |= first.plan.data.correlation != Correlation::pearson;
  Cost cost = family_cost(methods_at(size, plan_.families[family]), first.plan.selection, sample,
                          stored_share);
  cost.of_function = first.function.has_value();
  if (!first.candidates.empty()) {
    cost.seconds *= static_cast<double>(first.candidates.size());
    cost.tasks *= static_cast<double>(first.candidates.size());
  }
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

std::string StudyJob::packages() const {
  return study_.interpreters ? fmt::format("{}", fmt::join(study_.interpreters->packages(), "\n"))
                             : "";
}

}  // namespace eagl::jobs
