#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "core/sample/cleaning.hpp"
#include "core/selection/memory_need.hpp"
#include "jobs/definitions.hpp"
#include "jobs/functions/roles.hpp"
#include "jobs/job.hpp"
#include "jobs/kinds/kinds.hpp"
#include "jobs/kinds/replication.hpp"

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
  std::optional<double> time_batch(const Batch& batch, std::int64_t variables,
                                   const std::atomic<bool>& stop) const override;

  std::string packages() const override;

  // The study with overrides, filters and defaults applied.
  const Value& resolved() const { return resolved_; }

  // Also has the first failure of each method logged as it happens.
  void log_notes();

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

  virtual std::unique_ptr<Replication> make_replication(std::size_t setting,
                                                        std::int64_t replication) const = 0;

  // Does for time_batch() what a study does only once, and returns the rest. By default the
  // replication must be a SampleReplication.
  using MakeReplication = std::function<std::unique_ptr<Replication>()>;
  virtual MakeReplication prepare_timing(const Batch& batch, std::int64_t variables) const;

  // A replication on so many of a sample's variables, which has no scores. `places` is as
  // Replication has it.
  std::unique_ptr<Replication> narrowed(Strata strata, const std::vector<int>& places,
                                        std::int64_t count) const;

  std::vector<Method> methods_at(const Setting& setting,
                                 const std::vector<std::string>& names) const;
  std::uint64_t seed() const { return study_.options.data.seed; }
  RandomStream fold_stream(std::size_t setting, std::int64_t replication) const;

  // Of all the rows that one estimate is computed from, with no more variables than it has.
  virtual SampleSize sample_size(std::size_t setting) const;

  // What keys the folds and users' functions, beside the sizes and the replication.
  virtual std::string stream_name(std::size_t /*setting*/) const { return study_.kind; }
  ReplicationId id_of(std::size_t setting, std::int64_t replication,
                      const std::atomic<bool>* stop) const;

  const StudyMethod& method_named(const std::string& name) const;

  Study study_;
  Plan plan_;
  Definitions definitions_;
  Notes notes_;
  bool needs_matrix_ = false;

 private:
  std::int64_t fitted(const Setting& setting) const { return std::min(setting.p, most_fitted_); }
  void check(const Setting& setting) const;
  void group_methods();
  void define_study();
  void log_first_failure(const Batch& batch, const Outcome& outcome) const;

  // For one candidate, or else for methods of one family.
  std::vector<MethodResult> estimate_on(Replication& replication, const Batch& batch,
                                        std::span<const StudyMethod* const> methods,
                                        const SelectionOptions& selection) const;
  std::vector<Outcome> compute(Replication& replication, const Batch& batch,
                               const std::vector<std::string>& names,
                               const std::vector<Selector>& selectors,
                               const std::atomic<bool>& stop,
                               const BatchHost* host = nullptr) const;

  Value resolved_;
  std::int64_t most_fitted_ = 0;
  std::string source_;
  std::vector<std::string> variables_;

  bool logs_failures_ = false;
  mutable std::mutex failed_mutex_;
  mutable std::set<std::string> failed_methods_;
};

}  // namespace eagl::jobs
