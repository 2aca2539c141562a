#pragma once

#include <span>
#include <vector>

#include "core/sample/random.hpp"
#include "core/selection/estimate.hpp"
#include "records/table.hpp"

namespace eagl::jobs {

// One replication of any kind of study: what to estimate from, and how to judge an estimate.
class Trial {
 public:
  virtual ~Trial() = default;

  // A result for each of the methods, which share their path.
  virtual std::vector<MethodResult> run(std::span<const Method> methods,
                                        const SelectionOptions& selection) = 0;

  // Appends the metrics to `results`, and whatever else the kind stores for each selection.
  virtual void score(const Selection& selection, Tables& tables) const = 0;

  // Where the sample holds only some of the setting's variables: their places, ascending.
  std::vector<int> variables;

  std::span<const Tables> inputs;  // the batch's
};

// A trial on rows of its own, which it deals to folds if a method needs them.
class SampleTrial : public Trial {
 public:
  SampleTrial(Sample rows, const RandomStream& fold_stream)
      : sample(std::move(rows)), fold_stream_(fold_stream) {}

  // All that run() does before it solves.
  void prepare(std::span<const Method> methods, const SelectionOptions& selection);

  std::vector<MethodResult> run(std::span<const Method> methods,
                                const SelectionOptions& selection) override;

  Sample sample;

 private:
  RandomStream fold_stream_;
};

}  // namespace eagl::jobs
