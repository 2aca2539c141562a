#include "core/selection/subsample_paths.hpp"

#include <algorithm>
#include <chrono>

#include "core/estimators/registry.hpp"
#include "core/linalg/parallel.hpp"
#include "core/selection/fold_paths.hpp"

namespace eagl {

SubsamplePaths::SubsamplePaths(const Sample& sample, std::span<const std::vector<int>> subsamples,
                               Method method, std::span<const SubsampleGraphs> known,
                               const std::atomic<bool>* stop)
    : sample_(sample),
      subsamples_(subsamples),
      method_(std::move(method)),
      known_(known),
      workspaces_(sample.p() <= kLargestSideBySide ? subsamples.size() : 1),
      paths_(subsamples.size()) {
  for (Workspace& workspace : workspaces_) {
    workspace.stop = stop;
  }
}

// A path starts at the top of the grid even if its first graphs are known, and so has the same
// bits.
void SubsamplePaths::solve(std::size_t subsample, std::span<const double> lambdas, int variant) {
  const auto start = std::chrono::steady_clock::now();
  SubsamplePath& own = paths_[subsample];
  if (!own.path) {
    own.sample = eagl::subsample(sample_, subsamples_[subsample]);
    FoldMoments& moments =
        own.moments.emplace(own.sample, 0, workspaces_[subsample % workspaces_.size()]);
    own.path = start_path(method_, moments, -static_cast<int>(subsample) - 1);
  }

  PointFit& fit = own.latest.fit;
  std::vector<std::int64_t>& edges = own.latest.edges;
  while (own.solved < lambdas.size()) {
    fit = unless_too_dense([&] { return own.path->advance(lambdas[own.solved++]); });
  }
  if (variant > 0 && fit.status == Status::converged) {
    fit = unless_too_dense([&] { return own.path->vary(variant); });
  }
  fit.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();

  edges.clear();
  for (const auto& [row, column, value] : own.path->precision().entries) {
    if (row != column) {
      edges.push_back(column * sample_.p() + row);
    }
  }
}

SubsamplePaths::Point SubsamplePaths::advance(std::span<const double> lambdas, int variant) {
  for_each_index(paths_.size(), workspaces_.size() > 1, [&](std::size_t s) {
    if (s < known_.size() && lambdas.size() <= known_[s].size()) {
      paths_[s].latest = known_[s][lambdas.size() - 1];
    } else {
      solve(s, lambdas, variant);
    }
  });

  Point point;
  std::vector<std::int64_t> edges;
  for (const SubsamplePath& own : paths_) {
    point.fits.push_back(own.latest.fit);
    edges.insert(edges.end(), own.latest.edges.begin(), own.latest.edges.end());
  }
  std::sort(edges.begin(), edges.end());

  const std::int64_t p = sample_.p();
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

// The instability of m subsamples has the mean 4 π (1 - π) (m - 1) / m, so that of 20 is 1.9 times
// that of 2.
std::vector<SubsampleGraphs> solve_subsample_pair(const Sample& sample, const Method& method,
                                                  const SelectionOptions& options, int k) {
  constexpr double kMargin = 1.1;
  const std::vector<double> lambdas = FoldPaths(sample, method, options).lambdas();
  SubsamplePaths paths(sample, std::span(sample.subsamples).subspan(std::size_t{2} * k, 2),
                       solved_as(method), {}, options.stop);

  std::vector<SubsampleGraphs> graphs(2);
  for (std::size_t points = 1; points <= lambdas.size(); ++points) {
    const auto [fits, instability] = paths.advance(std::span(lambdas).first(points), 0);
    if (fits[0].too_dense() || fits[1].too_dense()) {
      break;
    }
    graphs[0].push_back(paths.latest(0));
    graphs[1].push_back(paths.latest(1));
    if (1.9 * instability >= kMargin * kMostInstability ||
        std::max(fits[0].status, fits[1].status) != Status::converged) {
      break;
    }
  }
  return graphs;
}

}  // namespace eagl
