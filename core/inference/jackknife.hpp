#pragma once

// Edge tests for any rows, by a grouped jackknife. See docs/edge-tests.md.

#include <atomic>
#include <functional>
#include <optional>

#include "core/inference/edge_tests.hpp"
#include "core/inference/node_regression.hpp"
#include "core/inference/row_groups.hpp"
#include "core/sample/leave_out.hpp"

namespace eagl {

// A pair of variables that share fewer rows than this has no test.
inline constexpr int kFewestRowsToTest = 10;

// Writes a number for each pair, by column and then row, or NaN. It must be a smooth function of
// the covariance matrix, so any choice such as that of neighbours is made beforehand. Several
// threads may call it at once. `values` has the right size.
using PairStatistic = std::function<void(const Matrix& covariance, Vector& values)>;

struct Jackknifed {
  Vector values;     // of the whole sample
  Vector variances;  // of those

  // What the variances lack if the groups follow each other in time, as a factor of at least 1.
  double serial_factor = 1;

  PairStatistic statistic;
};

Jackknifed jackknife(const LeftOut& left_out, int group_count, const PairStatistic& statistic,
                     const std::atomic<bool>* stop);

// The partial correlations of variables given their neighbours in `nodes`. Those are regressions on
// `correlations`, which are as precise as Pearson's from `n` Gaussian rows.
PairStatistic neighbours_statistic(const Matrix& correlations, double n,
                                   const std::vector<NodeRegression>& nodes,
                                   const std::atomic<bool>* stop);

// The statistic that the edge tests use, over `count` groups. Nothing if there is none.
std::optional<Jackknifed> jackknife_partials(const Sample& sample, const LeftOut& left_out,
                                             int count, const std::atomic<bool>* stop);

// `groups` are those of the sample, and enough. The pairs have no q yet. It tests the partial
// correlations, unless another correlation is given as `statistic`.
std::vector<PairTest> test_by_jackknife(const Sample& sample, const RowGroups& groups,
                                        const std::atomic<bool>* stop,
                                        const PairStatistic& statistic = {});

}  // namespace eagl
