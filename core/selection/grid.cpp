#include "core/selection/grid.hpp"

#include <cmath>

#include "core/estimators/registry.hpp"
#include "core/estimators/warm_solver.hpp"

namespace eagl {
namespace {

double largest_in_matrix(const CovarianceView& covariance, const EdgeWeights& weights) {
  double largest = 0;
  for (int j = 1; j < covariance.size(); ++j) {
    const auto above = Vector::Map(covariance.stored_column(j), j).array().abs();
    const auto shares = Vector::Map(weights.column(covariance.size(), j), j).array();
    largest = std::max(largest, weights.weights == nullptr && weights.exceptions(j).empty()
                                    ? above.maxCoeff()
                                    : (shares > 0).select(above / shares, 0).maxCoeff());
  }
  return largest;
}

double largest_from_rows(const Problem& problem, const std::atomic<bool>* stop) {
  const double unweighted = problem.pairs->largest(problem.covariance, stop);
  if (problem.lasso.listed.empty()) {
    return unweighted;
  }
  double largest = 0;
  double weakest = unweighted;  // no pair that is not known is stronger
  bool any_unlisted = false;
  for (const auto& [i, j, value] : problem.pairs->known()) {
    weakest = std::min(weakest, std::abs(value));
    if (problem.lasso_at(i, j) == 1) {
      largest = std::max(largest, std::abs(value));
      any_unlisted = true;
    }
  }
  largest = any_unlisted ? largest : weakest;
  for (const auto& [i, j, weight] : problem.lasso.listed) {
    largest = std::max(largest, weight > 0 ? std::abs(problem.covariance(i, j)) / weight : 0);
  }
  return largest;
}

// The smallest λ at which no penalised edge is selected.
double emptying_lasso(const Method& method, FoldMoments& whole) {
  Problem problem;
  set_problem(method, {.lasso = 1}, {}, whole, problem);
  const bool formed = problem.covariance.is_matrix();
  const double largest = formed ? largest_in_matrix(problem.covariance, problem.lasso)
                                : largest_from_rows(problem, whole.workspace().stop);
  if (largest > 0) {
    return largest;
  }
  return formed ? whole.covariance().diagonal().mean() : whole.variances().mean();
}

std::vector<double> geometric(double first, double ratio, int points) {
  std::vector<double> lambdas(first > 0 ? points : 1);
  for (std::size_t k = 0; k < lambdas.size(); ++k) {
    lambdas[k] = first / std::pow(ratio, k);
  }
  return lambdas;
}

}  // namespace

std::vector<double> lay_out_grid(const Method& method, FoldMoments& whole,
                                 const SelectionOptions& options) {
  const Method solved = solved_as(method);
  const auto terms = estimator_of(solved).terms;
  if (terms == nullptr) {
    return {0};
  }

  // At a fixed γ, choosing α is choosing λ = αγ.
  if (method.auto_alpha && method.gamma) {
    return geometric(*method.gamma, options.grid_ratio, options.grid_points);
  }
  if (std::vector<double> lambdas = given_lambdas(method); !lambdas.empty()) {
    return lambdas;
  }

  const Terms unit = terms(solved, 1);
  if (unit.lasso > 0) {
    return geometric(emptying_lasso(method, whole) / unit.lasso, options.grid_ratio,
                     options.grid_points);
  }

  // No ridge empties the graph, but this one swamps the data. ρ has the units of λ², and so it
  // takes steps of ratio².
  const double variance = whole.variances().mean();
  return geometric(1000 * variance * variance / unit.ridge, options.grid_ratio * options.grid_ratio,
                   options.grid_points);
}

}  // namespace eagl
