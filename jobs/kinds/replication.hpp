#pragma once

#include <span>
#include <vector>

#include "core/linalg/random.hpp"
#include "core/selection/estimate.hpp"
#include "jobs/study/methods.hpp"
#include "records/table.hpp"

namespace eagl::jobs {

// One replication of any kind of study: what to estimate from, and how to judge an estimate.
class Replication {
 public:
  virtual ~Replication() = default;

  // A result for each of the methods, which share their path.
  virtual std::vector<MethodResult> run(std::span<const Method> methods,
                                        const SelectionOptions& selection) = 0;

  // Appends the metrics to `results`, and whatever else the kind stores for each selection.
  virtual void score(const Selection& /*selection*/, Tables& /*tables*/) const {}

  // Where the sample holds only some of the setting's variables: their places, ascending.
  std::vector<int> variables;

  // These are set before run().
  std::span<const Tables> inputs;       // the batch's
  const StudyMethod* method = nullptr;  // the first of the family, whose plan all of them share
  bool stores_estimates = false;
};

// A replication on rows of its own, which it deals to folds if a method needs them.
class SampleReplication : public Replication {
 public:
  SampleReplication(Sample rows, const RandomStream& fold_stream) : fold_stream_(fold_stream) {
    strata.push_back(std::move(rows));
  }

  // All that run() does before it solves.
  void prepare(std::span<const Method> methods, const SelectionOptions& selection);

  std::vector<MethodResult> run(std::span<const Method> methods,
                                const SelectionOptions& selection) override;

  Sample& sample() { return strata.front(); }
  const Sample& sample() const { return strata.front(); }

  std::vector<Sample> strata;

 private:
  RandomStream fold_stream_;
};

}  // namespace eagl::jobs
