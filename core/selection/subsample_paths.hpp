#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "core/estimators/fold_moments.hpp"
#include "core/estimators/path.hpp"

namespace eagl {

// A method's paths on a sample's subsamples, for StARS (Liu, Roeder and Wasserman 2010).
class SubsamplePaths {
 public:
  struct Point {
    std::vector<PointFit> fits;  // by subsample

    // The mean over the pairs of 4 f (1 - f), where f is the share of subsamples with that edge.
    double instability = 0;
  };

  SubsamplePaths(const Sample& sample, Method method, const std::atomic<bool>* stop);

  // λ must fall from call to call.
  Point advance(double lambda, int variant);

 private:
  struct SubsamplePath {
    Sample sample;
    std::optional<FoldMoments> moments;
    std::unique_ptr<Path> path;
  };

  const Sample& sample_;
  const Method method_;
  std::deque<Workspace> workspaces_;  // one each, or one for all
  std::deque<SubsamplePath> paths_;
};

}  // namespace eagl
