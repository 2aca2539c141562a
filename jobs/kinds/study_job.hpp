#pragma once

#include <memory>
#include <string>
#include <vector>

#include "jobs/definitions.hpp"
#include "jobs/job.hpp"
#include "jobs/study/study.hpp"

namespace eagl::jobs {

// One replication of any kind of study: what to estimate from, and how to judge an estimate.
class Trial {
 public:
  virtual ~Trial() = default;

  // Appends the metrics to `results`, and whatever else the kind stores for each selection.
  virtual void score(const Selection& selection, Tables& tables) const = 0;

  Sample sample;  // its rows and classes

  // Where the sample holds only some of the setting's variables: their places, ascending.
  std::vector<int> variables;
};

// What the kinds of study share: the plan, the definitions, folds, estimation and storage.
class StudyJob : public Job {
 public:
  const Plan& plan() const override { return plan_; }
  Cost cost(std::size_t setting, std::size_t family) const override;
  Definitions definitions() const override { return definitions_; }
  std::map<std::string, std::string> attributes() const override;
  Tables study_tables() const override;
  Tables setting_tables(std::size_t /*setting*/) const override { return {}; }
  std::vector<Outcome> run(const Batch& batch, const std::atomic<bool>& stop) const override;

  // The study with overrides, filters and defaults applied.
  const Value& resolved() const { return resolved_; }
  const std::vector<std::string>& notes() const { return notes_; }

 protected:
  explicit StudyJob(Study study) : study_(std::move(study)) {}

  // Ends a kind's constructor: checks the methods, the folds and the memory against each setting.
  // At most `most_fitted` variables enter an estimate.
  void make_plan(std::vector<Setting> settings, std::int64_t replications,
                 std::int64_t most_fitted);

  virtual std::unique_ptr<Trial> make_trial(std::size_t setting,
                                            std::int64_t replication) const = 0;

  // What the folds' random stream is named after.
  virtual std::string stream_name(const Setting& /*setting*/) const { return study_.kind; }

  Study study_;
  Definitions definitions_;
  std::vector<std::string> variables_;
  std::vector<std::string> notes_;

 private:
  std::int64_t fitted(const Setting& setting) const { return std::min(setting.p, most_fitted_); }
  std::vector<Method> methods_at(const Setting& setting,
                                 const std::vector<std::string>& names) const;
  double check(const Setting& setting) const;  // returns the bytes that a batch needs
  void group_methods();
  void define_methods();
  std::vector<Outcome> compute(const Batch& batch, const std::vector<std::string>& names,
                               const std::atomic<bool>& stop) const;

  Plan plan_;
  Value resolved_;
  std::int64_t most_fitted_ = 0;
};

// `models` is the filter --models.
std::unique_ptr<StudyJob> simulation_job(Study study, const std::vector<std::string>& models);
std::unique_ptr<StudyJob> classification_job(Study study, const std::vector<std::string>& models);
std::unique_ptr<StudyJob> portfolio_job(Study study, const std::vector<std::string>& models);

}  // namespace eagl::jobs
