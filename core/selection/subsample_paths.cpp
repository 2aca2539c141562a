#include "core/selection/subsample_paths.hpp"

#include <algorithm>

#include "core/estimators/registry.hpp"
#include "core/linalg/parallel.hpp"
#include "core/selection/resumable_path.hpp"

namespace eagl {

SubsamplePaths::SubsamplePaths(Strata strata, int first, std::size_t count, Method method,
                               std::span<const SubsampleGraphs> known,
                               const std::atomic<bool>* stop)
    : strata_(strata),
      first_(first),
      method_(std::move(method)),
      known_(known),
      workspaces_(strata.front().p() <= kLargestSideBySide ? count : 1),
      paths_(count) {
  for (Workspace& workspace : workspaces_) {
    workspace.stop = stop;
  }
}

// A path starts at the top of the grid even if its first graphs are known, and so has the same
// bits.
void SubsamplePaths::solve(std::size_t subsample, std::span<const double> lambdas, int variant) {
  SubsamplePath& own = paths_[subsample];
  if (!own.path) {
    own.path =
        start_path(method_, own.data.emplace(strata_, -first_ - static_cast<int>(subsample) - 1,
                                             workspaces_[subsample % workspaces_.size()]));
  }

  PointFit& fit = own.latest.fit;
  std::vector<std::int64_t>& edges = own.latest.edges;
  while (own.solved < lambdas.size()) {
    fit = unless_too_dense([&] { return own.path->advance(lambdas[own.solved++]); });
  }
  if (variant > 0 && fit.status == Status::converged) {
    fit = unless_too_dense([&] { return own.path->vary(variant); });
  }

  edges.clear();
  for (const auto& [row, column, value] : own.path->precision().entries) {
    if (row != column) {
      edges.push_back(column * strata_.front().p() + row);
    }
  }
}

SubsamplePaths::Point SubsamplePaths::advance(std::span<const double> lambdas, int variant) {
  for_each_index(paths_.size(), workspaces_.size() > 1, [&](std::size_t s) {
    if (s < known_.size() && lambdas.size() <= known_[s].size()) {
      paths_[s].latest = known_[s][lambdas.size() - 1];
    } else {
      paths_[s].latest.fit.seconds = seconds_of([&] { solve(s, lambdas, variant); });
    }
  });

  Point point;
  std::vector<std::int64_t> edges;
  for (const SubsamplePath& own : paths_) {
    point.fits.push_back(own.latest.fit);
    edges.insert(edges.end(), own.latest.edges.begin(), own.latest.edges.end());
  }
  std::sort(edges.begin(), edges.end());

  const std::int64_t p = strata_.front().p();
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
