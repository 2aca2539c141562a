#pragma once

#include <span>
#include <vector>

#include "core/linalg/matrix.hpp"
#include "core/sample/correlations/ranks.hpp"

namespace eagl {

// One value for each group of rows.
using PerGroup = Eigen::ArrayXd;

// The groups of rows that are sorted by group, so that each group is a run.
class GroupRuns {
 public:
  // `groups` rises from 0 and skips no number.
  explicit GroupRuns(std::vector<int> groups);

  int count() const { return static_cast<int>(starts_.size()) - 1; }
  int first(int group) const { return starts_[group]; }
  int size(int group) const { return starts_[group + 1] - starts_[group]; }
  int of(int row) const { return groups_[row]; }
  const std::vector<int>& of_rows() const { return groups_; }

  // The sum of term(row) over each group.
  template <class Term>
  PerGroup sums(const Term& term) const {
    PerGroup totals(count());
    for (int group = 0, row = 0; group < count(); ++group) {
      double total = 0;
      for (const int end = starts_[group + 1]; row < end; ++row) {
        total += term(row);
      }
      totals[group] = total;
    }
    return totals;
  }

 private:
  std::vector<int> groups_;
  std::vector<int> starts_;
};

struct GroupedVariable {
  Ranks ranks;
  std::vector<int> gaps;  // the rows that have no value
  PerGroup counts;        // of those that have one

  bool has(int row) const { return ranks.level[row] != ranks.levels; }
};

GroupedVariable grouped_variable(std::span<const double> values, const GroupRuns& groups);

}  // namespace eagl
