#pragma once

// What all chains know of a sample: its values, and which of them are missing or known only to lie
// between two thresholds.

#include <string>
#include <vector>

#include "core/sample/sample.hpp"

namespace eagl::bayes {

struct ObservedVariable {
  std::vector<int> gaps;  // rows

  // For an ordinal item, the rows at each level. Level a is answered if a latent normal value lies
  // between thresholds a and a + 1, which start as the quantiles of the answers' shares.
  std::vector<std::vector<int>> levels;
  std::vector<double> thresholds;

  // As can happen in a resample. It then counts as independent of the others.
  bool constant = false;

  bool is_item() const { return !levels.empty(); }
  bool is_latent() const { return is_item() || !gaps.empty(); }
};

struct ObservedRows {
  // Throws InvalidInput if a variable has too few values. `names` may be empty.
  explicit ObservedRows(const Sample& sample, const std::vector<std::string>& names = {});

  // The means are a regression on the groups, which are the subjects or else one for all rows, and
  // on further columns for the classes and covariates.
  std::vector<int> groups;  // by row, from 0
  int group_count = 1;
  Matrix regressors;
  double degrees = 0;  // of freedom that the regression leaves

  std::vector<ObservedVariable> variables;
  Matrix start;       // the rows, standardised, with a first guess at each latent value
  Vector deviations;  // what each variable was divided by
  Vector units;       // as ScalePrior takes them: NaN if the result must not depend on it

  bool has_items() const;
};

}  // namespace eagl::bayes
