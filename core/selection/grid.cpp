#include "core/selection/grid.hpp"

#include <cmath>

#include "core/estimators/registry.hpp"

namespace eagl {
namespace {

// The smallest λ at which no penalised edge is selected.
double emptying_lasso(const Method& method, FoldMoments& whole) {
  Problem problem;
  whole.lend_covariance(!method.weights, problem);
  const CovarianceView& covariance = problem.covariance;
  const Index p = problem.size;
  double largest =
      covariance.is_matrix() ? 0 : problem.pairs->largest(covariance, whole.workspace().stop);
  for (int j = 1; j < p && covariance.is_matrix(); ++j) {
    const auto above = Vector::Map(covariance.stored_column(j), j).array().abs();
    if (method.weights) {
      const auto weights = Vector::Map(method.weights->data() + j * p, j).array();
      largest = std::max(largest, (weights > 0).select(above / weights, 0).maxCoeff());
    } else {
      largest = std::max(largest, above.maxCoeff());
    }
  }
  if (largest > 0) {
    return largest;
  }
  return covariance.is_matrix() ? whole.covariance().diagonal().mean() : whole.variances().mean();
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
