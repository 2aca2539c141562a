#include "jobs/kinds/simulation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "core/simulation/areas.hpp"
#include "core/simulation/metrics.hpp"
#include "jobs/kinds/study_job.hpp"
#include "jobs/kinds/truth_cache.hpp"
#include "jobs/outcomes.hpp"
#include "jobs/study/limits.hpp"
#include "jobs/study/models.hpp"

namespace eagl::jobs {
namespace {

constexpr double kTruthCacheBytes = 256e6;

// A job that is only planned checks no larger a matrix, since that is work for its nodes.
constexpr std::int64_t kLargestPlannedTruth = 200;

std::vector<std::int64_t> read_sizes(const Value& value, std::int64_t most) {
  std::vector<std::int64_t> sizes;
  for (const Value& item : as_sweep(value)) {
    sizes.push_back(as_integer(item, 2, most));
  }
  return sizes;
}

// Matrices from files have their own p, of which the study's p must allow one.
std::vector<std::int64_t> dimensions_of(const StudyModel& model, Section& study) {
  std::vector<std::int64_t> own;
  own.reserve(model.files.size());
  for (const auto& [size, file] : model.files) {
    own.push_back(size);
  }
  if (!own.empty() && !study.has("p")) {
    return own;
  }

  const Value p = study.require("p", "200");
  std::vector<std::int64_t> dimensions = read_sizes(p, kMostVariables);
  std::erase_if(dimensions,
                [&](std::int64_t size) { return !own.empty() && !model.files.contains(size); });
  if (dimensions.empty()) {
    reject(p, fmt::format("the file of model {} has {} variables; set p = {}, or leave p out",
                          model.name, fmt::join(own, " or "), own.front()));
  }
  return dimensions;
}

// Only a command that executes functions knows what they return.
bool knows_truth(const StudyModel& model) {
  return !model.function || model.function->executes();
}

bool has_path(Selector selector) {
  return selector != Selector::fixed && selector != Selector::none;
}

struct SimulationTrial final : SampleTrial {
  using SampleTrial::SampleTrial;

  std::vector<MethodResult> run(std::span<const Method> methods,
                                const SelectionOptions& selection) override {
    replicate.stop = selection.stop;
    sample.rows = draw(replicate);
    std::vector<MethodResult> results = SampleTrial::run(methods, selection);
    for (std::size_t i = 0; areas && i < methods.size(); ++i) {
      if (has_path(results[i].selections.front().selector)) {  // the others share that path
        areas = path_areas(sample, methods[i], selection, truth->precision);
        break;
      }
    }
    return results;
  }

  void score(const Selection& selection, Tables& tables) const override {
    const std::vector<double> values = evaluate_metrics(selection.precision, truth->precision);
    for (std::size_t i = 0; i < values.size(); ++i) {
      append(tables["results"], metrics()[i].name, values[i]);
    }
    if (areas) {
      const Areas own = has_path(selection.selector) ? *areas : Areas{};
      append(tables["results"], kAreaMetrics[0].name, own.roc);
      append(tables["results"], kAreaMetrics[1].name, own.precision_recall);
    }
    score_with(own_metrics, selection, truth->precision, replicate, tables["results"]);
  }

  Replicate replicate;
  std::function<Matrix(const Replicate&)> draw;  // a user's sampler must be able to stop
  std::span<const FunctionMetric> own_metrics;
  std::shared_ptr<const Truth> truth;
  std::optional<Areas> areas;  // if the study asks for them
};

class SimulationJob final : public StudyJob {
 public:
  SimulationJob(Study study, const std::vector<std::string>& filter)
      : StudyJob(std::move(study)),
        models_(read_models(study_.section, filter, definitions_, study_.model_order,
                            study_.interpreters)),
        metrics_(read_metrics(study_.section, study_.interpreters)) {
    const std::int64_t replications =
        as_integer(study_.section.get("replications", integer_value(100)), 1, kMostReplications);
    if (const std::optional<Value> auc = study_.section.get("auc"); auc && as_boolean(*auc)) {
      auc_ = true;
      definitions_["auc"] = "true";
    }
    for (const StudyMethod& method : study_.methods) {
      define_metrics(metrics_, method.name, definitions_);
    }
    bind_methods(nullptr);
    make_plan(lay_out_settings(), replications, kMostVariables);
    truths_ = std::make_unique<TruthCache>(
        shapes_.size(), [this](std::size_t shape) { return generate(shapes_[shape]); },
        kTruthCacheBytes);
    check_truths();
  }

  Definitions defaults() const override {
    Definitions defaults = StudyJob::defaults();
    defaults["auc"] = "false";
    return defaults;
  }

  Tables study_tables() const override {
    Tables tables = StudyJob::study_tables();
    for (const StudyModel& model : models_) {
      if (model.function) {
        model.function->describe(tables["functions"], model.name);
      }
    }
    for (const FunctionMetric& metric : metrics_) {
      metric.function.describe(tables["functions"], "metric", metric.name);
    }
    return tables;
  }

  Tables setting_tables(std::size_t setting) const override {
    Tables tables;
    if (knows_truth(model_of(setting)) && !study_.venue.job_bytes) {
      append_matrix(tables, "truth", truth_of(setting)->precision);
    }
    return tables;
  }

  SimulatedSample sample(std::int64_t replication) const {
    const Matrix rows = draw(*truth_of(0), 0, replicate_of(0, replication, nullptr));
    const auto& files = models_.front().files;
    return {.values = {rows.data(), rows.data() + rows.size()},
            .names = files.empty() ? Strings() : files.at(rows.cols()).variables,
            .truth = truth_of(0)->precision};
  }

 private:
  // What a true matrix depends on. Settings that differ only in n share one.
  struct Shape {
    std::size_t model = 0;
    std::int64_t p = 0;
  };

  std::vector<Setting> lay_out_settings() {
    Section& section = study_.section;
    const Value n_value = section.require("n", "100");
    const std::vector<std::int64_t> sizes = read_sizes(n_value, kMostRows);

    std::vector<Setting> settings;
    for (std::size_t model = 0; model < models_.size(); ++model) {
      const std::size_t first_shape = shapes_.size();
      for (const std::int64_t p : dimensions_of(models_[model], section)) {
        shapes_.push_back({model, p});
      }
      for (const std::int64_t n : sizes) {
        for (std::size_t shape = first_shape; shape < shapes_.size(); ++shape) {
          settings.push_back({models_[model].name, n, shapes_[shape].p});
          shape_of_setting_.push_back(shape);
        }
      }
      if (std::ssize(settings) > kMostSettings) {
        reject(n_value, fmt::format("models x n x p is over the limit of {} settings; split the "
                                    "study",
                                    kMostSettings));
      }
    }
    return settings;
  }

  SparseSymmetric generate(const Shape& shape) const {
    const StudyModel& model = models_[shape.model];
    if (!model.files.empty()) {
      return model.files.at(shape.p).precision;
    }
    const auto p = static_cast<int>(shape.p);
    const RandomStream stream(seed(), model.stream_name, {shape.p}, "truth");
    return model.function ? model.function->truth(model.name, p, stream)
                          : true_precision(model.recipe, p, stream);
  }

  // A matrix that is not positive definite is bad input, so it must show before any work starts.
  void check_truths() {
    for (std::size_t shape = 0; shape < shapes_.size(); ++shape) {
      const StudyModel& model = models_[shapes_[shape].model];
      if (!knows_truth(model) ||
          (study_.venue.job_bytes && shapes_[shape].p > kLargestPlannedTruth)) {
        continue;
      }
      try {
        truths_->get(shape);
      } catch (const InvalidInput& error) {
        model.section.blame(error, "model " + model.name);
      } catch (const std::invalid_argument& error) {
        if (model.function) {
          refuse_at(
              *model.section.table().find("function"),
              fmt::format("model {} at p = {}: {}", model.name, shapes_[shape].p, error.what()));
        }
        reject(model.files.empty() ? *model.section.table().find("type")
                                   : model.files.at(shapes_[shape].p).path,
               error.what());
      }
    }
  }

  const StudyModel& model_of(std::size_t setting) const {
    return models_[shapes_[shape_of_setting_.at(setting)].model];
  }

  std::shared_ptr<const Truth> truth_of(std::size_t setting) const {
    return truths_->get(shape_of_setting_.at(setting));
  }

  std::string stream_name(std::size_t setting) const override {
    return model_of(setting).stream_name;
  }

  Matrix draw(const Truth& truth, std::size_t setting, const Replicate& replicate) const {
    const Setting& size = plan().settings[setting];
    const StudyModel& model = model_of(setting);
    const auto stream = [&](std::string_view purpose) {
      return RandomStream(seed(), model.stream_name, {size.n, size.p, replicate.replication},
                          purpose);
    };

    Matrix rows = model.function && model.function->samples() && knows_truth(model)
                      ? model.function->sample(truth.precision, replicate)
                      : truth.distribution.draw(size.n, stream("rows"));
    if (model.sampling.df) {
      make_heavy_tailed(rows, *model.sampling.df, stream("tails"));
    }
    if (model.sampling.contamination.share > 0) {
      contaminate(rows, truth.precision, model.sampling.contamination, stream("outliers"));
    }
    return rows;
  }

  std::unique_ptr<Trial> make_trial(std::size_t setting, std::int64_t replication) const override {
    std::unique_ptr<SimulationTrial> trial = trial_on(truth_of(setting), setting, replication);
    trial->own_metrics = metrics_;
    return trial;
  }

  // The same model with fewer variables. A band stands in for a user's function.
  SparseSymmetric rehearsed_truth(std::size_t setting, int p) const {
    const StudyModel& model = model_of(setting);
    if (model.files.empty()) {
      return true_precision(model.function ? Model{"band"} : model.recipe, p,
                            {seed(), model.stream_name, {p}, "truth"});
    }
    const std::vector<Entry>& all = model.files.at(plan().settings[setting].p).precision.entries;
    return {p, {all.begin(), std::ranges::lower_bound(all, p, {}, &Entry::column)}};
  }

  TrialMaker prepare_rehearsal(const Batch& batch, std::int64_t variables) const override {
    const SparseSymmetric precision = rehearsed_truth(batch.setting, static_cast<int>(variables));
    const auto truth = std::make_shared<const Truth>(Truth{precision, Gaussian(precision)});
    return [=, this]() -> std::unique_ptr<Trial> {
      std::unique_ptr<SimulationTrial> trial = trial_on(truth, batch.setting, batch.replication);
      trial->variables.resize(variables);
      std::iota(trial->variables.begin(), trial->variables.end(), 0);
      return trial;
    };
  }

  std::unique_ptr<SimulationTrial> trial_on(const std::shared_ptr<const Truth>& truth,
                                            std::size_t setting, std::int64_t replication) const {
    auto trial = std::make_unique<SimulationTrial>(
        Sample{.scale = study_.options.data.scale},
        fold_stream(model_of(setting).stream_name, setting, replication));
    trial->replicate = replicate_of(setting, replication, nullptr);
    trial->draw = [=, this](const Replicate& replicate) {
      return draw(*truth, setting, replicate);
    };
    trial->truth = truth;
    if (auc_) {
      trial->areas.emplace();
    }
    return trial;
  }

  std::vector<StudyModel> models_;
  std::vector<FunctionMetric> metrics_;
  bool auc_ = false;
  std::vector<Shape> shapes_;
  std::vector<std::size_t> shape_of_setting_;
  std::unique_ptr<TruthCache> truths_;
};

}  // namespace

std::unique_ptr<StudyJob> simulation_job(Study study, const std::vector<std::string>& models) {
  return std::make_unique<SimulationJob>(std::move(study), models);
}

SimulatedSample simulated_sample(const StudyRequest& request, std::int64_t replication) {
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
  return job.sample(replication);
}

}  // namespace eagl::jobs
