// Where the automatic grid of a penalised method starts.
#include <cmath>

#include "core/estimators/warm_solver.hpp"
#include "core/solver/log_ratio_level.hpp"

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

double largest_covariance(const Problem& problem, const std::atomic<bool>* stop) {
  return problem.covariance.is_matrix() ? largest_in_matrix(problem.covariance, problem.lasso)
                                        : largest_from_rows(problem, stop);
}

// For log-ratios it is the completed covariances that must be under λ. Those depend a little on λ,
// through the penalty on the diagonal, so λ is raised until it is above them by a margin.
double largest_completed(const Method& method, FoldMoments& whole, Problem problem) {
  constexpr double kMargin = 1.01;
  constexpr int kMostRounds = 20;  // each leaves about 1 / p of the shortfall
  const Estimator& estimator = estimator_of(method);
  const std::vector<double> target = target_of(method, whole);
  const Vector direction = whole.level_direction();
  const CovarianceView observed = problem.covariance;
  CompletedCovariance completed(observed, direction);
  double lambda = 0;
  for (int round = 0; round < kMostRounds; ++round) {
    const Terms terms = estimator.terms(method, lambda / estimator.terms(method, 1).lasso);
    set_diagonal(method, terms, target, problem);
    completed.lend(level_without_edges(observed, direction, problem.diagonal), problem);
    const double largest = largest_covariance(problem, whole.workspace().stop);
    if (largest <= lambda) {
      break;
    }
    lambda = kMargin * largest;
  }
  return lambda;
}

// The smallest λ at which no penalised edge is selected.
double emptying_lasso(const Method& method, FoldMoments& whole) {
  Problem problem;
  set_problem(method, {.lasso = 1}, {}, whole, problem);
  const bool formed = problem.covariance.is_matrix();
  const double largest = whole.sample().log_ratios
                             ? largest_completed(method, whole, problem)
                             : largest_covariance(problem, whole.workspace().stop);
  if (largest > 0) {
    return largest;
  }
  return formed ? whole.covariance().diagonal().mean() : whole.variances().mean();
}

}  // namespace

GridTop lasso_top(const Method& method, PathData& whole) {
  return {emptying_lasso(method, whole.only()) / estimator_of(method).terms(method, 1).lasso};
}

// No ridge empties the graph, but one of this many squared variances swamps the data.
GridTop ridge_top(const Method& method, PathData& whole) {
  constexpr double kSwamping = 1000;
  const double variance = whole.only().variances().mean();
  return {kSwamping * variance * variance / estimator_of(method).terms(method, 1).ridge, true};
}

}  // namespace eagl
