// The public functions of include/eagl/eagl.hpp.
#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "core/sample/folds.hpp"
#include "core/selection/estimate.hpp"
#include "core/solver/inverse_trace.hpp"
#include "eagl/eagl.hpp"

namespace eagl {
namespace {

void demand(bool holds, const std::string& rule) {
  if (!holds) {
    throw std::invalid_argument(rule);
  }
}

// p values to a row.
Matrix table_of(std::span<const double> values, int p) {
  demand(p > 0 && !values.empty() && values.size() % p == 0,
         "there are " + std::to_string(values.size()) +
             " values, which must fill rows of p = " + std::to_string(p));
  Matrix table = Matrix::Map(values.data(), p, static_cast<Index>(values.size()) / p).transpose();
  demand(table.allFinite(), "every value must be finite");
  return table;
}

Sample sample_of_covariance(std::span<const double> values, int p, const Options& options) {
  const Matrix covariance = table_of(values, p);
  demand(covariance.rows() == p, "the covariance matrix must have p × p values");
  demand(covariance.diagonal().minCoeff() > 0, "every variance must be positive");

  constexpr double kRounding = 1e-8;
  const Vector scales = covariance.diagonal().cwiseSqrt().cwiseInverse();
  Matrix correlation = scales.asDiagonal() * covariance * scales.asDiagonal();
  demand((correlation - correlation.transpose()).cwiseAbs().maxCoeff() < kRounding,
         "the covariance matrix must be symmetric");
  correlation.diagonal().array() += kRounding;
  demand(log_det(to_sparse(correlation)).has_value(),
         "the covariance matrix must be positive semidefinite");

  return {.covariance = (covariance + covariance.transpose()) / 2,
          .covariance_n = 1,
          .scale = options.standardize ? Scale::standardize : Scale::none};
}

Method method_of(const Options& options) {
  return {.type = options.method,
          .alpha = options.alpha,
          .auto_alpha = options.auto_alpha,
          .penalize_diagonal = options.penalize_diagonal,
          .tol = options.tol};
}

MethodResult estimate_one(const Sample& sample, const Method& method,
                          const SelectionOptions& selection) {
  validate(method, sample.p());
  return std::move(estimate(sample, {&method, 1}, selection).front());
}

Summary summarise(const SparseSymmetric& precision, double gamma, double alpha, Status status,
                  double kkt) {
  Summary summary{{}, gamma, alpha, status == Status::converged, kkt, edge_count(precision)};
  if (!precision.entries.empty()) {
    const Matrix dense = to_dense(precision);
    summary.precision.assign(dense.data(), dense.data() + dense.size());
  }
  return summary;
}

}  // namespace

Summary fit(std::span<const double> covariance, int p, double gamma, const Options& options) {
  return fit_path(covariance, p, {&gamma, 1}, options).front();
}

std::vector<Summary> fit_path(std::span<const double> covariance, int p,
                              std::span<const double> gammas, const Options& options) {
  demand(!gammas.empty(), "there must be at least one gamma");
  Method method = method_of(options);
  method.grid.assign(gammas.begin(), gammas.end());

  // A scan that never loses patience visits the whole grid, whatever its criterion.
  const MethodResult result = estimate_one(sample_of_covariance(covariance, p, options), method,
                                           {.selectors = {Selector::bic},
                                            .patience = std::numeric_limits<int>::max(),
                                            .keep_path = true});

  std::vector<Summary> summaries;
  const double alpha = result.selections[0].alpha;
  for (const double gamma : gammas) {
    const auto task = std::find_if(result.tasks.begin(), result.tasks.end(),
                                   [&](const Task& solved) { return solved.gamma == gamma; });
    summaries.push_back(task == result.tasks.end()
                            ? summarise({}, gamma, alpha, Status::diverged, HUGE_VAL)
                            : summarise(result.path[task - result.tasks.begin()].precision, gamma,
                                        alpha, task->status, task->kkt));
  }
  return summaries;
}

Summary cross_validate(std::span<const double> rows, int p, const Options& options) {
  Sample sample{.rows = table_of(rows, p),
                .scale = options.standardize ? Scale::standardize : Scale::none};
  for (Index j = 0; j < p; ++j) {
    demand(sample.rows.col(j).minCoeff() < sample.rows.col(j).maxCoeff(),
           "variable " + std::to_string(j) + " (from 0) is constant, but each must vary");
  }
  sample.folds = assign_folds(static_cast<int>(sample.n()), options.folds, {},
                              RandomStream(options.seed, "library", {}, "folds"));

  const Selection best = estimate_one(sample, method_of(options), {}).selections[0];
  return summarise(best.precision, best.gamma, best.alpha, best.status, best.kkt);
}

}  // namespace eagl
