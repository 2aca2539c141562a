#include "jobs/kinds/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/notes/suggestion.hpp"
#include "core/notes/wording.hpp"
#include "core/selection/tables.hpp"
#include "jobs/kinds/simulated_replication.hpp"
#include "jobs/kinds/study_job.hpp"
#include "jobs/study/limits.hpp"

namespace eagl::jobs {
namespace {

class SimulationJob final : public StudyJob {
 public:
  SimulationJob(Study study, const std::vector<std::string>& filter)
      : StudyJob(std::move(study)),
        populations_(study_, filter, definitions_),
        scoring_(study_.section, study_.interpreters) {
    const std::int64_t replications =
        as_integer(study_.section.get("replications", integer_value(100)), 1, kMostReplications);
    if (const std::optional<Value> auc = study_.section.get("auc"); auc && as_boolean(*auc)) {
      auc_ = true;
      definitions_["auc"] = "true";
    }
    read_targets();
    for (const StudyMethod& method : study_.methods) {
      scoring_.define(method.name, definitions_);
    }
    bind_methods(nullptr);
    check_models();
    make_plan(populations_.lay_out_settings(), replications, kMostVariables);
    populations_.check();
  }

  Definitions defaults() const override {
    Definitions defaults = StudyJob::defaults();
    defaults["auc"] = "false";
    return defaults;
  }

  Tables study_tables() const override {
    Tables tables = StudyJob::study_tables();
    for (const StudyModel& model : populations_.models()) {
      if (model.function) {
        model.function->describe(tables["functions"], "model", model.name);
      }
      if (model.sampler) {
        model.sampler->describe(tables["functions"], "sample", model.name);
      }
    }
    if (scoring_.has_functions()) {
      scoring_.describe(tables["functions"]);
    }
    return tables;
  }

  Tables setting_tables(std::size_t setting) const override {
    Tables tables;
    if (const std::shared_ptr<const Truth> truth = populations_.fixed_truth(setting)) {
      append_truths(tables, populations_.networks_from(truth, setting, {}));
    }
    return tables;
  }

  Tables rescore(const Batch& batch, const Tables& stored, const Strings& metrics,
                 const std::atomic<bool>& stop) const override {
    const auto replication = replication_of(batch.setting, batch.replication, &stop);
    replication->method = &method_named(batch.methods.front());
    return replication->rescore(stored, metrics);
  }

  SimulatedSample sample(std::int64_t replication, bool validation) const {
    const ReplicationId id = id_of(0, replication, nullptr);
    const Truths truths = populations_.networks_from(populations_.truth(0, id), 0, id);
    const auto& files = populations_.model_of(0).files;
    SimulatedSample drawn{.names = files.empty() ? Strings() : files.at(id.setting.p).variables,
                          .truth = truths.front()->precision};
    Matrix all(0, id.setting.p);
    for (std::size_t k = 0; k < truths.size(); ++k) {
      const Matrix rows = populations_.draw(
          truths, k, 0, id, validation ? validation_rows() : id.setting.n, validation);
      all.conservativeResize(all.rows() + rows.rows(), Eigen::NoChange);
      all.bottomRows(rows.rows()) = rows;
      drawn.groups.resize(truths.size() > 1 ? all.rows() : 0, static_cast<double>(k + 1));
    }
    drawn.values.assign(all.data(), all.data() + all.size());
    return drawn;
  }

 private:
  SampleSize sample_size(std::size_t setting) const override {
    const Sampling& sampling = populations_.model_of(setting).sampling;
    SampleSize size = StudyJob::sample_size(setting);
    size.networks = sampling.networks;
    for (std::int64_t k = 1; k < sampling.networks; ++k) {
      size.n += sampling.rows_of(plan_.settings[setting].n, k);
    }
    return size;
  }

  std::int64_t validation_rows() const {
    std::set<std::int64_t> sizes;
    for (const StudyMethod& method : study_.methods) {
      if (std::ranges::count(selectors_of(method.options, method.plan.selection.selectors),
                             Selector::validation) > 0) {
        sizes.insert(method.plan.validation_rows(plan_.settings[0].n));
      }
    }
    if (sizes.size() != 1) {
      throw std::invalid_argument(
          sizes.empty() ? R"(--validation: no method of this study has select = "validation")"
                        : "--validation: the methods differ in validation_n; give them all the "
                          "same value with --set");
    }
    return *sizes.begin();
  }

  // Only a run can tell the names that users' functions return.
  void read_targets() {
    const std::optional<Value> targets = study_.section.get("target_mcse");
    if (targets && (targets->type != Value::Type::table || targets->items.empty())) {
      reject(*targets,
             "must be a table of metrics and their target Monte Carlo standard errors, such as { "
             "kll = 0.05 }");
    }
    Strings known = usual_metrics();
    known.insert(known.end(), scoring_.names().begin(), scoring_.names().end());
    known.insert(known.end(), {"edges", "gamma"});
    if (auc_) {
      known.insert(known.end(), {"auroc", "auprc"});
    }
    const bool has_functions = scoring_.has_functions() ||
                               std::ranges::any_of(study_.methods, [](const StudyMethod& method) {
                                 return method.function.has_value();
                               });

    for (const Value& target : targets ? targets->items : std::vector<Value>()) {
      if (as_number(target) <= 0 || target.key.ends_with("seconds")) {
        reject(target, target.number <= 0 ? "a target must be above 0"
                                          : "times differ from run to run, and cannot be a target");
      }
      if (std::ranges::count(known, target.key) == 0 && !has_functions) {
        refuse_at(target,
                  find_metric(target.key) != nullptr
                      ? fmt::format("target_mcse needs {0}; add metrics = [\"{0}\"]", target.key)
                      : "in target_mcse, " + unknown_name("metric", target.key, known));
      }
      plan_.target_mcse[target.key] = target.number;
    }
  }

  void check_models() {
    Strings fixed;
    for (const StudyModel& model : populations_.models()) {
      const bool has_gaps = model.sampling.missing_rate > 0;
      needs_matrix_ = needs_matrix_ || has_gaps;
      for (const StudyMethod& method : study_.methods) {
        if (const std::optional<Message> reason = why_unsuited(method, has_gaps)) {
          method.section.blame({"", *reason}, fmt::format("method {} cannot run on model {}",
                                                          method.name, model.name));
        }
      }
      if (!model.new_each_time) {
        fixed.push_back(model.name);
      }
    }
    if (!fixed.empty() && fixed.size() < populations_.models().size()) {
      add_note(notes_, Note::Level::remark, "one-truth", Mention{"truth", "each"},
               " changes nothing for the models that are not random: ", list_names(fixed));
    }
  }

  std::string stream_name(std::size_t setting) const override {
    return populations_.model_of(setting).stream_name;
  }

  std::unique_ptr<SimulatedReplication> replication_of(std::size_t setting,
                                                       std::int64_t replication,
                                                       const std::atomic<bool>* stop) const {
    return std::make_unique<SimulatedReplication>(populations_, scoring_, setting,
                                                  id_of(setting, replication, stop),
                                                  fold_stream(setting, replication), auc_);
  }

  std::unique_ptr<Replication> make_replication(std::size_t setting,
                                                std::int64_t replication) const override {
    return replication_of(setting, replication, nullptr);
  }

  MakeReplication prepare_timing(const Batch& batch, std::int64_t variables) const override {
    const auto truth = populations_.smaller_truth(batch.setting, static_cast<int>(variables));
    return [=, this]() -> std::unique_ptr<Replication> {
      auto made = replication_of(batch.setting, batch.replication, nullptr);
      made->use_truth(truth);
      made->variables.resize(variables);
      std::iota(made->variables.begin(), made->variables.end(), 0);
      return made;
    };
  }

  Populations populations_;
  Scoring scoring_;
  bool auc_ = false;
};

}  // namespace

std::unique_ptr<StudyJob> simulation_job(Study study, const std::vector<std::string>& models) {
  return std::make_unique<SimulationJob>(std::move(study), models);
}

SimulatedSample simulated_sample(const StudyRequest& request, std::int64_t replication,
                                 bool validation) {
  Study study = read_study(request);
  if (study.kind != "simulation") {
    throw std::invalid_argument(fmt::format(
        "{} is a {} study, whose rows are in its data file; only a simulation draws samples",
        request.study, study.kind));
  }
  if (replication < 1 || replication > kMostReplications) {
    throw std::invalid_argument(
        fmt::format("--replication {}: must be from 1 to {}", replication, kMostReplications));
  }

  const Section keys = study.section;
  const auto job = keys.blame_for([&] { return SimulationJob(std::move(study), request.models); });
  const Setting& first = job.plan().settings.front();
  if (job.plan().settings.back().model != first.model) {
    const char* quote = first.model.ends_with(']') ? "'" : "";
    throw std::invalid_argument(fmt::format(
        "the study has several models; choose one, as in --model {0}{1}{0}", quote, first.model));
  }
  if (job.plan().settings.size() > 1) {
    throw std::invalid_argument(fmt::format(
        "the study has several sizes; choose one, as in --set n={} --set p={}", first.n, first.p));
  }
  return job.sample(replication, validation);
}

}  // namespace eagl::jobs
