#include "jobs/kinds/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/simulation/metrics.hpp"
#include "jobs/kinds/study_job.hpp"
#include "jobs/kinds/truth_cache.hpp"
#include "jobs/outcomes.hpp"
#include "jobs/study/limits.hpp"
#include "jobs/study/models.hpp"

namespace eagl::jobs {
namespace {

constexpr double kTruthCacheBytes = 256e6;

std::vector<std::int64_t> read_sizes(const Value& value, std::int64_t most) {
  std::vector<std::int64_t> sizes;
  for (const Value& item : as_sweep(value)) {
    sizes.push_back(as_integer(item, 2, most));
  }
  return sizes;
}

// A matrix from a file has its own p, which the study's p must not contradict.
std::vector<std::int64_t> dimensions_of(const StudyModel& model, Section& study) {
  if (model.matrix && !study.has("p")) {
    return {model.matrix->size};
  }
  const Value p = study.require("p", "200");
  std::vector<std::int64_t> dimensions = read_sizes(p, kMostVariables);
  if (!model.matrix) {
    return dimensions;
  }
  if (std::ranges::find(dimensions, model.matrix->size) == dimensions.end()) {
    reject(p, fmt::format("the file of model {0} has {1} variables; set p = {1}, or leave p out",
                          model.name, model.matrix->size));
  }
  return {model.matrix->size};
}

struct SimulationTrial final : SampleTrial {
  using SampleTrial::SampleTrial;

  void score(const Selection& selection, Tables& tables) const override {
    const std::vector<double> values = evaluate_metrics(selection.precision, truth->precision);
    for (std::size_t i = 0; i < values.size(); ++i) {
      append(tables["results"], metrics()[i].name, values[i]);
    }
  }

  std::shared_ptr<const Truth> truth;
};

class SimulationJob final : public StudyJob {
 public:
  SimulationJob(Study study, const std::vector<std::string>& filter)
      : StudyJob(std::move(study)),
        models_(read_models(study_.section, filter, definitions_, study_.model_order)) {
    const std::int64_t replications =
        as_integer(study_.section.get("replications", integer_value(100)), 1, kMostReplications);
    bind_methods(nullptr);
    make_plan(lay_out_settings(), replications, kMostVariables);
    truths_ = std::make_unique<TruthCache>(
        shapes_.size(), [this](std::size_t shape) { return generate(shapes_[shape]); },
        kTruthCacheBytes);
    check_truths();
  }

  Tables setting_tables(std::size_t setting) const override {
    Tables tables;
    append_matrix(tables, "truth", truth_of(setting)->precision);
    return tables;
  }

  SimulatedSample sample(std::int64_t replication) const {
    const Matrix rows = draw(*truth_of(0), 0, replication);
    return {.values = {rows.data(), rows.data() + rows.size()},
            .names = models_.front().variables,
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
    if (model.matrix) {
      return *model.matrix;
    }
    return true_precision(model.recipe, static_cast<int>(shape.p),
                          RandomStream(seed(), model.name, {shape.p}, "truth"));
  }

  // A matrix that is not positive definite is bad input, so it must show before any work starts.
  void check_truths() {
    for (std::size_t shape = 0; shape < shapes_.size(); ++shape) {
      const StudyModel& model = models_[shapes_[shape].model];
      try {
        truths_->get(shape);
      } catch (const InvalidInput& error) {
        model.section.blame(error, "model " + model.name);
      } catch (const std::invalid_argument& error) {
        reject(*model.section.table().find(model.matrix ? "file" : "type"), error.what());
      }
    }
  }

  std::shared_ptr<const Truth> truth_of(std::size_t setting) const {
    return truths_->get(shape_of_setting_.at(setting));
  }

  Matrix draw(const Truth& truth, std::size_t setting, std::int64_t replication) const {
    const auto& [model, n, p] = plan().settings[setting];
    return truth.distribution.draw(n, RandomStream(seed(), model, {n, p, replication}, "rows"));
  }

  std::unique_ptr<Trial> make_trial(std::size_t setting, std::int64_t replication) const override {
    const std::shared_ptr<const Truth> truth = truth_of(setting);
    auto trial = std::make_unique<SimulationTrial>(
        Sample{.rows = draw(*truth, setting, replication), .scale = study_.options.data.scale},
        fold_stream(plan().settings[setting].model, setting, replication));
    trial->truth = truth;
    return trial;
  }

  std::vector<StudyModel> models_;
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
    throw std::invalid_argument(
        fmt::format("the study has several models; choose one, as in --model {}", first.model));
  }
  if (job.plan().settings.size() > 1) {
    throw std::invalid_argument(fmt::format(
        "the study has several sizes; choose one, as in --set n={} --set p={}", first.n, first.p));
  }
  return job.sample(replication);
}

}  // namespace eagl::jobs
