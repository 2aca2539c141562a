#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/sample/cleaning.hpp"
#include "jobs/definitions.hpp"
#include "jobs/functions/roles.hpp"
#include "jobs/job.hpp"
#include "jobs/kinds/kinds.hpp"
#include "jobs/kinds/trial.hpp"

namespace eagl::jobs {

// What the kinds of study share: the plan, the definitions, notes, estimation and storage.
class StudyJob : public Job {
 public:
  const Plan& plan() const override { return plan_; }
  Cost cost(std::size_t setting, std::size_t family) const override;
  Definitions definitions() const override { return definitions_; }
  Definitions defaults() const override;
  std::map<std::string, std::string> attributes() const override;
  std::vector<std::string> input_files() const override;
  Tables study_tables() const override;
  Tables setting_tables(std::size_t /*setting*/) const override { return {}; }
  std::vector<Outcome> run(const Batch& batch, const std::atomic<bool>& stop) const override;
  std::optional<double> rehearse(const Batch& batch, std::int64_t variables,
                                 const std::atomic<bool>& stop) const override;

  // The study with overrides, filters and defaults applied.
  const Value& resolved() const { return resolved_; }

  void log_notes() const;

 protected:
  explicit StudyJob(Study study) : study_(std::move(study)) {}

  // Reads each method's weights, and cuts its target down to the variables that were kept. `data`
  // is null in a simulation.
  void bind_methods(const CleanData* data);

  // Follows that: checks the methods, the folds and the memory against each setting. At most
  // `most_fitted` variables enter an estimate.
  void make_plan(std::vector<Setting> settings, std::int64_t replications,
                 std::int64_t most_fitted);

  // Adds a setting of the same size as the first, with replications of its own. If it `leads`,
  // it is the plan's first stage.
  void add_setting(const std::string& model, std::int64_t replications, bool leads);

  // Takes over the names and notes of a table, and defines what was read beside its variables.
  void describe_data(const CleanData& data, const std::string& source);

  virtual std::unique_ptr<Trial> make_trial(std::size_t setting,
                                            std::int64_t replication) const = 0;

  // Does for a rehearsal what a study does only once, and returns the rest. By default the trial
  // must be a SampleTrial.
  using TrialMaker = std::function<std::unique_ptr<Trial>()>;
  virtual TrialMaker prepare_rehearsal(const Batch& batch, std::int64_t variables) const;

  // A trial on so many of a sample's variables, which has no scores. `places` is as Trial has it.
  std::unique_ptr<Trial> narrowed(const Sample& sample, const std::vector<int>& places,
                                  std::int64_t count) const;

  std::vector<Method> methods_at(const Setting& setting,
                                 const std::vector<std::string>& names) const;
  std::uint64_t seed() const { return study_.options.data.seed; }
  RandomStream fold_stream(const std::string& name, std::size_t setting,
                           std::int64_t replication) const;

  // What keys the random states of users' functions, beside the sizes and the replication.
  virtual std::string stream_name(std::size_t /*setting*/) const { return study_.kind; }
  Replicate replicate_of(std::size_t setting, std::int64_t replication,
                         const std::atomic<bool>* stop) const;

  Study study_;
  Definitions definitions_;
  Notes notes_;

 private:
  std::int64_t fitted(const Setting& setting) const { return std::min(setting.p, most_fitted_); }
  void check(const Setting& setting) const;
  const StudyMethod& method_named(const std::string& name) const;
  void group_methods();
  void define_study();
  std::vector<Outcome> compute(Trial& trial, const Batch& batch,
                               const std::vector<std::string>& names,
                               const std::vector<Selector>& selectors,
                               const std::atomic<bool>& stop,
                               const BatchHost* host = nullptr) const;

  Plan plan_;
  Value resolved_;
  std::int64_t most_fitted_ = 0;
  bool needs_matrix_ = false;
  std::string source_;
  std::vector<std::string> variables_;
};

}  // namespace eagl::jobs
