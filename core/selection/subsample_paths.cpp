#include "core/selection/subsample_paths.hpp"

#include <algorithm>
#include <chrono>

#include "core/estimators/registry.hpp"
#include "core/linalg/parallel.hpp"
#include "core/selection/fold_paths.hpp"

namespace eagl {

SubsamplePaths::SubsamplePaths(const Sample& sample, Method method, const std::atomic<bool>* stop)
    : sample_(sample),
      method_(std::move(method)),
      workspaces_(sample.p() <= kLargestSideBySide ? sample.subsamples.size() : 1),
      paths_(sample.subsamples.size()) {
  for (Workspace& workspace : workspaces_) {
    workspace.stop = stop;
  }
}

SubsamplePaths::Point SubsamplePaths::advance(double lambda, int variant) {
  Point point{std::vector<PointFit>(paths_.size())};
  for_each_index(paths_.size(), workspaces_.size() > 1, [&](std::size_t s) {
    const auto start = std::chrono::steady_clock::now();
    SubsamplePath& own = paths_[s];
    if (!own.path) {
      own.sample = subsample(sample_, sample_.subsamples[s]);
      FoldMoments& moments =
          own.moments.emplace(own.sample, 0, workspaces_[s % workspaces_.size()]);
      own.path = estimator_of(method_).make_path(moments.without_unknown_pairs(method_), moments);
    }
    PointFit& fit = point.fits[s];
    fit = own.path->advance(lambda);
    if (variant > 0 && fit.status == Status::converged) {
      fit = own.path->vary(variant);
    }
    fit.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  });

  const std::int64_t p = sample_.p();
  std::vector<std::int64_t> edges;
  for (const SubsamplePath& own : paths_) {
    for (const auto& [row, column, value] : own.path->precision().entries) {
      if (row != column) {
        edges.push_back(column * p + row);
      }
    }
  }
  std::sort(edges.begin(), edges.end());

  const std::int64_t count = std::ssize(paths_);
  std::int64_t disagreements = 0;
  for (auto first = edges.begin(); first != edges.end();) {
    const auto last = std::upper_bound(first, edges.end(), *first);
    disagreements += (last - first) * (count - (last - first));
    first = last;
  }
  point.instability = 8 * static_cast<double>(disagreements) /
                      static_cast<double>(count * count * std::max<std::int64_t>(p * (p - 1), 1));
  return point;
}

}  // namespace eagl
