#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/estimators/fold_moments.hpp"
#include "core/estimators/path.hpp"

namespace eagl {

// StARS (Liu, Roeder and Wasserman 2010) goes down the grid until the instability reaches this.
constexpr double kMostInstability = 0.1;

// What one subsample gives at one point of the grid.
struct SubsampleGraph {
  PointFit fit;
  std::vector<std::int64_t> edges;  // column × p + row
};

// A subsample's graphs from the top of the grid down, as far as they are known.
using SubsampleGraphs = std::vector<SubsampleGraph>;

// A method's paths on `count` of a sample's subsamples, after skipping `first` of them.
class SubsamplePaths {
 public:
  struct Point {
    std::vector<PointFit> fits;  // by subsample

    // The mean over the pairs of 4 f (1 - f), where f is the share of subsamples with that edge.
    double instability = 0;
  };

  // `known` is by subsample, and may be short or empty. It saves solves, and changes no result.
  SubsamplePaths(Strata strata, int first, std::size_t count, Method method,
                 std::span<const SubsampleGraphs> known, const std::atomic<bool>* stop);

  // Moves to the last of `lambdas`, which is the grid so far and grows by one with each call.
  Point advance(std::span<const double> lambdas, int variant);

  const SubsampleGraph& latest(std::size_t subsample) const { return paths_[subsample].latest; }

 private:
  struct SubsamplePath {
    std::optional<PathData> data;
    std::unique_ptr<Path> path;
    std::size_t solved = 0;  // points
    SubsampleGraph latest;
  };

  void solve(std::size_t subsample, std::span<const double> lambdas, int variant);

  Strata strata_;
  int first_;
  const Method method_;
  std::span<const SubsampleGraphs> known_;
  std::deque<Workspace> workspaces_;  // one each, or one for all
  std::deque<SubsamplePath> paths_;
};

}  // namespace eagl
