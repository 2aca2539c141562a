// A study of kind "fit": one table and one method. Its first setting is the table itself, and
// each kind of resampling is another, whose replications are the resamples.
#include "core/fit/fit.hpp"

#include <algorithm>
#include <ctime>

#include "core/estimators/registry.hpp"
#include "core/fit/arguments.hpp"
#include "core/inference/sample_tests.hpp"
#include "core/sample/resamples.hpp"
#include "io/groups.hpp"
#include "jobs/kinds/stars_tables.hpp"
#include "jobs/kinds/study_job.hpp"
#include "jobs/outcomes.hpp"
#include "jobs/study/data_set.hpp"

namespace eagl::jobs {
namespace {

// Not the file's name: the same values under another name are the same fit.
constexpr const char* kFitModel = "data";

class FitTrial final : public Trial {
 public:
  explicit FitTrial(const PreparedFit& fit) : fit_(fit) {}

  std::vector<MethodResult> run(std::span<const Method> /*methods*/,
                                const SelectionOptions& selection) override {
    FinishedFit finished = finish_fit(fit_, selection, stars_graphs(inputs, fit_.data.sample.p()));
    tests_ = std::move(finished.tests);
    std::vector<MethodResult> results;
    results.push_back(std::move(finished.result));
    return results;
  }

  void score(const Selection& selection, Tables& tables) const override {
    if (tests_) {
      append_tests(tables, selection.selector, *tests_);
    }
  }

 private:
  const PreparedFit& fit_;
  std::optional<NetworkTests> tests_;
};

class FitJob final : public StudyJob {
 public:
  FitJob(Study study, const std::vector<std::string>& models) : StudyJob(std::move(study)) {
    selected({kFitModel}, models, "model");
    FitOptions options = checked_options();
    DataSet data = read_data_set(study_, options.data);
    if (study_.reading.groups) {
      const Value file = study_.section.require_path("groups", "");
      groups_file_ = as_path(file);
      groups_ = checked_at(file, [&] { return io::read_groups(groups_file_, data.clean.names); });
    } else if (!study_.groups.empty()) {
      for (const std::string& name : data.clean.names) {
        groups_.push_back(study_.groups[name]);
      }
    }
    bind_methods(&data.clean);
    const Sample& sample = data.clean.sample;
    make_plan({{kFitModel, sample.n(), sample.p()}}, 1, sample.p());

    options.method = study_.methods.front().options;
    fit_ = prepare_fit(std::move(data.clean), std::move(options), nullptr);
    describe_data(fit_.data, data.source);
    define_fit();
    if (!fit_.data.sample.subsamples.empty() && !estimator_of(fit_.options.method).tunes_alpha) {
      add_setting("stars", kSubsamples / 2, true);
    }
    add_resampling(Resampling::bootstrap, fit_.options.data.bootstrap);
    add_resampling(Resampling::stability, fit_.options.data.stability);
  }

  std::vector<Outcome> run(const Batch& batch, const std::atomic<bool>& stop) const override {
    if (batch.setting == 0) {
      return StudyJob::run(batch, stop);
    }
    return outcomes_of(
        batch.methods,
        [&](const std::vector<std::string>& methods) {
          std::vector<Outcome> outcomes(1, {.method = methods.front()});
          const std::string& model = plan().settings.at(batch.setting).model;
          const Resampling kind = model == to_string(Resampling::bootstrap) ? Resampling::bootstrap
                                                                            : Resampling::stability;
          outcomes[0].tables =
              model == "stars"
                  ? stars_tables(fit_, batch.replication, stop)
                  : resample_tables(kind, static_cast<int>(fit_.data.sample.p()),
                                    fit_resample(fit_, kind, batch.replication, &stop), &stop);
          return outcomes;
        },
        study_.section.spelling());
  }

  // A resample stays whole.
  Cost cost(std::size_t setting, std::size_t family) const override {
    Cost own = StudyJob::cost(setting, family);
    own.folds = setting == 0 ? own.folds : 0;
    own.screeners = setting == 0 ? own.screeners : 1;
    return own;
  }

  std::optional<double> rehearse(const Batch& batch, std::int64_t variables,
                                 const std::atomic<bool>& stop) const override {
    if (batch.setting == 0 || variables < fit_.data.sample.p()) {
      return StudyJob::rehearse(batch, variables, stop);
    }
    const std::clock_t start = std::clock();
    const bool ended = !run(batch, stop).empty();
    const double spent = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    return ended ? std::optional(spent) : std::nullopt;
  }

  std::vector<std::string> input_files() const override {
    std::vector<std::string> files = StudyJob::input_files();
    files.push_back(groups_file_);
    return files;
  }

  // Other groups make another manifest, though no other result.
  std::map<std::string, std::string> attributes() const override {
    std::map<std::string, std::string> all = StudyJob::attributes();
    if (!groups_.empty()) {
      all["groups"] = hash_of(groups_);
    }
    return all;
  }

  Tables study_tables() const override {
    Tables tables = StudyJob::study_tables();
    if (!groups_.empty()) {
      tables["variables"].emplace_back("group", groups_);
    }
    return tables;
  }

 private:
  bool is_covariance() const { return study_.reading.input == Input::covariance; }

  FitOptions checked_options() const {
    if (study_.method_order.size() > 1) {
      refuse_input("method", "a fit has one method, and this has ", study_.method_order.size());
    }
    if (is_covariance() && !study_.reading.n) {
      refuse_input("input", Mention{"input", "covariance"}, " needs ", Mention{"n"},
                   ", the number of rows that the matrix was computed from");
    }
    if (!is_covariance() && study_.reading.n) {
      refuse_input("n", Mention{"n"}, " goes with ", Mention{"input", "covariance"},
                   "; for data, n is the number of rows");
    }

    FitOptions options = study_.options;
    options.method = study_.methods.front().options;
    validate(options, is_covariance());

    // A study file may hold every default, as a stored one does.
    if (study_.from_flags) {
      std::vector<std::string> given;
      for (const Value& item : study_.section.table().items) {
        given.push_back(item.key);
      }
      refuse_unused(options, given);
    }
    return options;
  }

  // The hash is of the values as they are fitted, and so stands for the options that made them.
  void define_fit() {
    const Sample& sample = fit_.data.sample;
    const Matrix& values = is_covariance() ? sample.covariance : sample.rows;
    definitions_.insert({{"data", hash_of(std::span(values.data(), values.size()))},
                         {"variables", hash_of(fit_.data.names)},
                         {"input", is_covariance() ? "covariance" : "data"},
                         {"n", std::to_string(sample.n())},
                         {"method", plan().methods.front()}});
    for (const Option& option : data_options()) {
      if (option.effect == Effect::values) {
        definitions_.erase(std::string(option.name));
      }
    }
    definitions_["method." + plan().methods.front() + ".fdr"] =
        number_text(fdr_level(fit_.options.method));
    if (sample.folds.empty() && sample.subsamples.empty()) {
      definitions_.erase("seed");
    }
  }

  void add_resampling(Resampling kind, int count) {
    if (count > 0) {
      const std::string model(to_string(kind));
      add_setting(model, count, false);
      definitions_["model." + model + ".seed"] = std::to_string(fit_.options.data.seed);
    }
  }

  std::unique_ptr<Trial> make_trial(std::size_t /*setting*/,
                                    std::int64_t /*replication*/) const override {
    return std::make_unique<FitTrial>(fit_);
  }

  TrialMaker prepare_rehearsal(const Batch& batch, std::int64_t variables) const override {
    if (variables == fit_.data.sample.p()) {
      return StudyJob::prepare_rehearsal(batch, variables);
    }
    return [=, this] { return narrowed(fit_.data.sample, {}, variables); };
  }

  PreparedFit fit_;
  std::string groups_file_;
  std::vector<std::string> groups_;
};

}  // namespace

std::unique_ptr<StudyJob> fit_job(Study study, const std::vector<std::string>& models) {
  return std::make_unique<FitJob>(std::move(study), models);
}

}  // namespace eagl::jobs
