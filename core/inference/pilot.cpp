#include <algorithm>
#include <cmath>

#include "core/inference/pair_estimates.hpp"
#include "core/linalg/parallel.hpp"
#include "core/linalg/stop.hpp"
#include "core/solver/solver.hpp"

namespace eagl {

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
  std::vector<Entry> edges = partial_correlations(solution.precision);
  std::stable_sort(edges.begin(), edges.end(), [](const Entry& a, const Entry& b) {
    return std::abs(a.value) > std::abs(b.value);
  });
  std::vector<std::vector<int>> candidates(p);
  for (const Entry& edge : edges) {
    candidates[edge.row].push_back(edge.column);
    candidates[edge.column].push_back(edge.row);
  }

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
