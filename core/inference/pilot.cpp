#include <algorithm>
#include <cmath>

#include "core/inference/pair_estimates.hpp"
#include "core/solver/solver.hpp"

namespace eagl {

Neighbourhoods pilot_neighbourhoods(const Matrix& correlations, double lambda, Index limit,
                                    const std::atomic<bool>* stop) {
  Problem problem;
  problem.size = static_cast<int>(correlations.rows());
  problem.covariance = correlations.data();
  problem.lasso.lambda = lambda;
  problem.diagonal.resize(problem.size);

  // Only the support is used, and the regressions do not need its weakest edges to be settled.
  Solution solution;
  Solver().solve(problem, solution, 1, {.tol = 1e-2, .stop = stop}, solution);
  if (solution.status == Status::diverged || solution.precision.entries.empty()) {
    return {};
  }

  std::vector<Entry> edges = partial_correlations(solution.precision);
  std::stable_sort(edges.begin(), edges.end(), [](const Entry& a, const Entry& b) {
    return std::abs(a.value) > std::abs(b.value);
  });
  Neighbourhoods neighbourhoods(problem.size);
  const auto add = [&](int variable, int neighbour) {
    if (std::ssize(neighbourhoods[variable]) < limit) {
      neighbourhoods[variable].push_back(neighbour);
    }
  };
  for (const Entry& edge : edges) {
    add(edge.row, edge.column);
    add(edge.column, edge.row);
  }
  return neighbourhoods;
}

}  // namespace eagl
