// A study of kind "fit": one table and one method. Its first setting is the table itself, and
// each kind of resampling is another, whose replications are the resamples.
#include "core/fit/fit.hpp"

#include <ctime>

#include "core/estimators/registry.hpp"
#include "core/fit/arguments.hpp"
#include "core/inference/sample_tests.hpp"
#include "core/resampling/stars.hpp"
#include "core/sample/em_moments.hpp"
#include "core/selection/fast_scan.hpp"
#include "io/groups.hpp"
#include "jobs/kinds/study_job.hpp"
#include "jobs/outcomes.hpp"
#include "jobs/study/data_set.hpp"

namespace eagl::jobs {
namespace {

// Not the file's name: the same values under another name are the same fit.
constexpr const char* kFitModel = "data";

// All that sets the fitted strata apart, beyond the values of the data.
std::string hash_of_strata(const PreparedFit& fit) {
  Strings parts;
  const auto add_samples = [&](Strata samples) {
    for (const Sample& sample : samples) {
      for (const Matrix* values : {&sample.rows, &sample.lagged, &sample.covariates}) {
        parts.push_back(hash_of(std::span(values->data(), values->size())));
      }
      for (const std::vector<int>* labels :
           {&sample.subjects, &sample.groups, &sample.shared_groups}) {
        parts.push_back(hash_of(Doubles(labels->begin(), labels->end())));
      }
    }
  };
  add_samples(fit.strata);
  for (const PreparedFit& between : fit.between) {
    add_samples(between.fitted());
  }
  for (const CleanData& stratum : fit.data.strata) {
    parts.push_back(stratum.name);
  }
  const std::string hash = hash_of(parts);
  return hash.substr(hash.find("hash"));
}

class FitReplication final : public Replication {
 public:
  explicit FitReplication(const PreparedFit& fit) : fit_(fit) {}

  std::vector<MethodResult> run(std::span<const Method> /*methods*/,
                                const SelectionOptions& selection) override {
    std::vector<MethodResult> results;
    results.push_back(finish_fit(fit_, selection, stars_graphs(inputs, fit_.data.sample.p())));
    return results;
  }

 private:
  const PreparedFit& fit_;
};

class FitJob final : public StudyJob {
 public:
  FitJob(Study study, const std::vector<std::string>& models) : StudyJob(std::move(study)) {
    selected({kFitModel}, models, "model");
    FitOptions options = checked_options();
    StudyData data = read_data_set(study_, options.data);
    if (study_.reading.groups) {
      const Value file = study_.section.require_path("groups", "");
      groups_file_ = as_path(file);
      groups_ = checked_at(file, [&] { return io::read_groups(groups_file_, data.clean.names); });
    } else if (!study_.groups.empty()) {
      for (const std::string& name : data.clean.names) {
        groups_.push_back(study_.groups[name]);
      }
    }
    study_.methods.front().options.joint = options.method.joint;
    bind_methods(&data.clean);
    networks_ = size_of(data.clean).networks;
    const Sample& sample = data.clean.sample;
    choose_scan(options.selection, sample);
    make_plan({{kFitModel, sample.n(), sample.p()}}, 1, sample.p());

    options.method = study_.methods.front().options;
    fit_ = prepare_fit(std::move(data.clean), std::move(options), nullptr);
    describe_data(fit_.data, data.source);
    define_fit();
    for (const Resampler& resampler : resamplers()) {
      add_resampler(resampler);
    }
  }

  std::vector<Outcome> run(const Batch& batch, const std::atomic<bool>& stop) const override {
    if (batch.setting == 0) {
      return StudyJob::run(batch, stop);
    }
    return outcomes_of(
        batch.methods,
        [&](const std::vector<std::string>& methods) {
          std::vector<Outcome> outcomes(1, {.method = methods.front()});
          outcomes[0].tables = run_resample(*resamplers_.at(batch.setting - 1), fit_.fitted(),
                                            fit_.options, batch.replication, &stop);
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

  std::optional<double> time_batch(const Batch& batch, std::int64_t variables,
                                   const std::atomic<bool>& stop) const override {
    if (batch.setting == 0 || variables < fit_.data.sample.p()) {
      return StudyJob::time_batch(batch, variables, stop);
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
  SampleSize sample_size(std::size_t setting) const override {
    SampleSize size = StudyJob::sample_size(setting);
    size.networks = networks_;
    return size;
  }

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
      refuse_input("n", Mention{"n"}, " applies only with ", Mention{"input", "covariance"},
                   "; for raw data, n is the number of rows");
    }

    FitOptions options = study_.options;
    options.method = study_.methods.front().options;
    settle_options(options);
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

  // Resamples that are added to a stored fit are scanned as that fit was.
  void choose_scan(SelectionOptions& selection, const Sample& sample) {
    StudyMethod& method = study_.methods.front();
    ScanChoice scan = settle_scan(method.options, selection, sample);
    if (scan == ScanChoice::fast && selection.scan == ScanChoice::automatic &&
        study_.stored_exact_scan && study_.stored_exact_scan()) {
      scan = ScanChoice::exact;
    }
    method.plan.selection.scan = selection.scan = scan;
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
    definitions_["fold_by"] = text_of_option(fit_.options.data, "fold_by");  // a series has blocks
    if (uses_em(sample)) {
      definitions_["missing"] = "em";
    }
    if (!sample.subjects.empty()) {
      const std::vector<double> subjects(sample.subjects.begin(), sample.subjects.end());
      definitions_["subjects"] = hash_of(std::span(subjects));
    }
    definitions_["method." + plan().methods.front() + ".fdr"] =
        number_text(fdr_level(fit_.options.method));
    const Sample& first = fit_.first_fitted();
    if (first.folds.empty() && first.subsamples.empty() && !is_sampled(fit_.options.method) &&
        fit_.between.empty()) {
      definitions_.erase("seed");
    }
    if (!fit_.strata.empty()) {
      definitions_[fit_.options.data.by ? "the groups" : "the lagged rows"] = hash_of_strata(fit_);
    }
  }

  void add_resampler(const Resampler& resampler) {
    if (const int count = resampler.count(fit_.options); count > 0) {
      resamplers_.push_back(&resampler);
      add_setting(resampler.name, count, resampler.summarise == nullptr);
      if (resampler.draw != nullptr) {
        definitions_["model." + resampler.name + ".seed"] = std::to_string(fit_.options.data.seed);
      }
    }
  }

  std::unique_ptr<Replication> make_replication(std::size_t /*setting*/,
                                                std::int64_t /*replication*/) const override {
    return std::make_unique<FitReplication>(fit_);
  }

  MakeReplication prepare_timing(const Batch& batch, std::int64_t variables) const override {
    if (variables == fit_.data.sample.p()) {
      return StudyJob::prepare_timing(batch, variables);
    }
    return [=, this] { return narrowed(fit_.fitted(), {}, variables); };
  }

  std::int64_t networks_ = 1;
  PreparedFit fit_;
  std::vector<const Resampler*> resamplers_;  // of the settings after the first
  std::string groups_file_;
  std::vector<std::string> groups_;
};

}  // namespace

std::unique_ptr<StudyJob> fit_job(Study study, const std::vector<std::string>& models) {
  return std::make_unique<FitJob>(std::move(study), models);
}

}  // namespace eagl::jobs
