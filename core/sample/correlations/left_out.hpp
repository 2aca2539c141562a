#pragma once

// The estimates of correlations.hpp and conditional.hpp, with how much each changes when a group of
// rows is left out. The changes are right to first order. They come from the derivative of an
// estimate in the weight of each row, so one pass over a pair's rows serves all groups.
//
// A change is NaN if the estimate lies on its bound, where it has no derivative, or if the other
// rows cannot give an estimate.

#include <atomic>
#include <functional>
#include <vector>

#include "core/linalg/matrix.hpp"
#include "core/sample/correlations/grouped_rows.hpp"

namespace eagl {

struct CorrelationChanges {
  Matrix whole;

  // Entry (i, g) of matrix j is the change of the pair i < j without group g. With 50 groups, they
  // take as much memory as 12.5 matrices like `whole`.
  std::vector<Eigen::MatrixXf> changes;

  // Writes `whole` plus `factor` times the changes without a group.
  void without(int group, double factor, Matrix& correlations) const;
};

CorrelationChanges spearman_changes(const Matrix& rows, const GroupRuns& groups,
                                    const std::atomic<bool>* stop);
CorrelationChanges kendall_changes(const Matrix& rows, const GroupRuns& groups,
                                   const std::atomic<bool>* stop);
CorrelationChanges polychoric_changes(const Matrix& rows, const std::vector<bool>& ordinal,
                                      const GroupRuns& groups, const std::atomic<bool>* stop);
CorrelationChanges conditional_changes(const Matrix& rows, const std::vector<bool>& ordinal,
                                       const Matrix& design, const GroupRuns& groups,
                                       const std::atomic<bool>* stop);

// What the four have in common.

struct PairChanges {
  double whole = 0;
  Eigen::ArrayXf changes;  // for each group; empty if all are NaN
};

// For two variables, and the number of rows in each group that have both.
using EstimateChanges = std::function<PairChanges(Index i, Index j, const PerGroup& shared)>;

std::vector<GroupedVariable> grouped_variables(const Matrix& rows, const GroupRuns& groups,
                                               const std::atomic<bool>* stop);

// Calls `estimate` for each pair that shares enough rows, and on which both variables vary.
CorrelationChanges changes_of_pairs(const std::vector<GroupedVariable>& variables,
                                    const GroupRuns& groups, const std::atomic<bool>* stop,
                                    const EstimateChanges& estimate);

// Pairs go in square tiles of this width, so that what is known of their variables stays in the
// cache.
constexpr int kChangesTile = 8;

// The same, where the pairs of a tile share work. Takes the tile's first i and first j.
CorrelationChanges changes_of_tiles(const std::vector<GroupedVariable>& variables,
                                    const GroupRuns& groups, const std::atomic<bool>* stop,
                                    const std::function<EstimateChanges(Index, Index)>& for_tile);

// How a sum over the shared rows changes if one group's weight is spread over the others. `parts`
// has each group's part of the sum.
inline PerGroup reweighted(const PerGroup& parts, const PerGroup& shared) {
  const double rows = shared.sum();
  return (parts.sum() * shared - rows * parts) / (rows - shared);
}

// The changes of ρ = tanh t, from those of t.
Eigen::ArrayXf from_fisher_changes(double rho, const PerGroup& changes);

// Whether a table of counts has no concordant pair of rows, or no discordant one. A correlation of
// ±1 then explains it, and any other estimate is a convention whose error is unknown.
bool is_perfectly_ordered(const Matrix& table);

}  // namespace eagl
