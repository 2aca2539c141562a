#include <algorithm>
#include <cmath>
#include <utility>

#include "core/inference/pair_estimates.hpp"
#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"
#include "core/solver/solver.hpp"

namespace eagl {
namespace {

// Most of the lasso's weakest edges are false. They join variables that are correlated through a
// path, and regressing on them hides part of the true edges. So an edge is left out if its partial
// correlation is under this share of λ. Judging it by its t in the regression would keep the chance
// neighbours that fit best, and make p-values too small.
constexpr double kWeakEdgeShare = 0.4;

// 1 up to `start`, 0 from `end` on, and linear between them.
struct Fade {
  double start = 0;
  double end = 0;

  double at(double x) const { return std::clamp((end - x) / (end - start), 0.0, 1.0); }
};

// The share fades where many weak edges are true. One such case is a dense graph, which shows in
// the degree over √n. The other is strong dependence, under which the lasso shrinks true edges
// most. It shows in the mean of the precision's diagonal, which is 1 for independent variables.
constexpr Fade kFadeWithDegree{.start = 0.7, .end = 1};
constexpr Fade kFadeWithDependence{.start = 1.2, .end = 1.6};

// It also fades with p / n. With more variables than rows, the strongest chance neighbours fit so
// well that, on their own, they make p-values too small.
constexpr Fade kFadeWithWidth{.start = 0.7, .end = 1};

// The neighbours that the lasso gives each variable, the strongest first. Edges under `weak`, once
// that has faded, are left out.
std::vector<std::vector<int>> lasso_neighbours(const SparseSymmetric& precision, double weak,
                                               double n) {
  std::vector<Entry> edges = partial_correlations(precision);
  std::stable_sort(edges.begin(), edges.end(), [](const Entry& a, const Entry& b) {
    return std::abs(a.value) > std::abs(b.value);
  });

  double trace = 0;
  for (const Entry& entry : precision.entries) {
    trace += entry.row == entry.column ? entry.value : 0;
  }
  Vector degrees = Vector::Zero(precision.size);
  for (const Entry& edge : edges) {
    ++degrees(edge.row);
    ++degrees(edge.column);
  }
  const double mean_degree = degrees.mean();
  weak *= kFadeWithDependence.at(trace / precision.size);

  std::vector<std::vector<int>> neighbours(precision.size);
  for (const Entry& edge : edges) {
    for (const auto& [i, j] : {std::pair{edge.row, edge.column}, {edge.column, edge.row}}) {
      const double degree = std::max(degrees(i), mean_degree);
      if (std::abs(edge.value) > weak * kFadeWithDegree.at(degree / std::sqrt(n))) {
        neighbours[i].push_back(j);
      }
    }
  }
  return neighbours;
}

}  // namespace

std::vector<NodeRegression> pilot_regressions(const Matrix& correlations, double n,
                                              double variance_factor,
                                              const std::atomic<bool>* stop) {
  const int p = static_cast<int>(correlations.rows());
  Problem problem;
  problem.size = p;
  problem.covariance = CovarianceView::of_matrix(correlations.data(), problem.size);
  problem.lasso.lambda = std::sqrt(std::log(p) * variance_factor / n);
  problem.diagonal.resize(p);

  // Only the support is used, and its weakest edges need not be settled.
  Solution solution;
  Solver().solve(problem, solution, 1, {.tol = 1e-2, .stop = stop}, solution);
  if (solution.status == Status::diverged || solution.precision.entries.empty()) {
    return {};
  }

  // Any two neighbourhoods leave a third of the degrees of freedom.
  const auto limit = static_cast<Index>(n / 3);
  const double weak = kWeakEdgeShare * problem.lasso.lambda * kFadeWithWidth.at(p / n);
  std::vector<std::vector<int>> candidates =
      lasso_neighbours(solution.precision, weak, n / variance_factor);

  // The lasso misses neighbours whose plain correlation is small, as two causes of one effect. They
  // are added where the likelihood ratio statistic is beyond what noise reaches.
  const double threshold = std::max(16.0, 3 * std::log(p)) * variance_factor;
  std::vector<NodeRegression> nodes(p);
  for_each_index(p, p >= kParallelVariables, [&](int i) {
    throw_if_stopped(stop);
    candidates[i].resize(std::min(std::ssize(candidates[i]), limit));
    const double df = n - 2 - static_cast<double>(candidates[i].size());
    nodes[i] =
        regress_on_neighbours(correlations, i, candidates[i], limit, -std::expm1(-threshold / df));
  });
  return nodes;
}

}  // namespace eagl
