#include "core/estimators/warm_solver.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/estimators/inversion.hpp"
#include "core/solver/log_ratio_solver.hpp"

namespace eagl {

std::vector<double> target_of(const Method& method, const FoldMoments& moments) {
  if (method.target.size() > 1) {
    return method.target;
  }
  const double value = method.target.empty() ? 1 / moments.variances().mean() : method.target[0];
  return std::vector<double>(moments.size(), value);
}

void set_problem(const Method& method, const Terms& terms, const std::vector<double>& target,
                 FoldMoments& moments, Problem& problem) {
  moments.lend_covariance(terms.lasso > 0 && !has_weight_matrix(method), problem);
  set_penalties(method, terms, target, problem);
}

void set_penalties(const Method& method, const Terms& terms, const std::vector<double>& target,
                   Problem& problem) {
  problem.lasso.lambda = terms.lasso;
  problem.lasso.weights = has_weight_matrix(method) ? method.weights->matrix.data() : nullptr;
  problem.lasso.listed = method.weights ? method.weights->list.entries : std::span<const Entry>();
  problem.lasso.set_exceptions(problem.size, {});
  problem.ridge = terms.ridge;
  set_diagonal(method, terms, target, problem);
}

void set_diagonal(const Method& method, const Terms& terms, const std::vector<double>& target,
                  Problem& problem) {
  problem.diagonal.assign(problem.size, {});
  for (int i = 0; i < problem.size && method.penalize_diagonal; ++i) {
    problem.diagonal[i] = {terms.lasso, terms.ridge,
                           terms.targeted ? target[i] / terms.multiplier : 0};
  }
}

void apply_multiplier(const Terms& terms, const std::vector<double>& target,
                      SparseSymmetric& precision) {
  for (auto& [row, column, value] : precision.entries) {
    const bool on_target =
        terms.targeted && row == column && value == target[row] / terms.multiplier;
    value = on_target ? target[row] : value * terms.multiplier;
  }
}

PointFit describe(const SparseSymmetric& precision, const Certificate& certificate, double tol,
                  FoldMoments& moments) {
  const bool certified = certificate.kkt <= tol && std::isfinite(certificate.log_det);
  return {.status = certified ? Status::converged : Status::not_converged,
          .kkt = certificate.kkt,
          .trace = moments.trace(precision),
          .log_det = certificate.log_det,
          .edges = edge_count(precision)};
}

WarmSolver::WarmSolver(Method method, FoldMoments& moments)
    : method_(std::move(method)),
      moments_(moments),
      target_(target_of(method_, moments)),
      options_{.tol = method_.tol, .stop = moments.workspace().stop, .solver = method_.solver} {}

Terms WarmSolver::set_problem(double gamma) {
  gamma_ = gamma;
  const Terms terms = estimator_of(method_).terms(method_, gamma);
  eagl::set_problem(method_, terms, target_, moments_, problem_);
  return terms;
}

void WarmSolver::solve() {
  if (gamma_ == 0 && !method_.weights) {
    solution_ = {};
    if (!moments_.sample().log_ratios) {
      solution_.precision = invert_covariance(moments_.covariance(), options_.stop);
    }
    if (solution_.precision.entries.empty()) {
      solution_.status = Status::diverged;
      solution_.certificate = {};
      return;
    }
    solution_.certificate = certify(problem_, solution_.precision, options_.stop);
    solution_.status =
        solution_.certificate.kkt <= method_.tol ? Status::converged : Status::not_converged;
    return;
  }

  // A step all the way to S would leave a singular start.
  const double shrink = solved_gamma_ > 0 ? std::max(gamma_ / solved_gamma_, 1e-3) : 1;
  solve_from(solution_, shrink, options_, solution_);
  solved_gamma_ = gamma_;
}

void WarmSolver::branch(const Solution& from, const SolveOptions& options, Solution& to) {
  solve_from(from, 1, options, to);
}

void WarmSolver::solve_from(const Solution& from, double shrink, const SolveOptions& options,
                            Solution& to) {
  Solver& solver = *moments_.workspace().solver;
  if (moments_.sample().log_ratios && has_trait(estimator_of(method_), "sparse")) {
    solve_log_ratios(solver, problem_, moments_.level_direction(), from, shrink, options, to);
  } else {
    solver.solve(problem_, from, shrink, options, to);
  }
}

void WarmSolver::transfer(StateStream& stream) {
  solution_.transfer(stream);
  stream.value(solved_gamma_);
}

PointFit WarmSolver::describe(const Solution& solution) const {
  PointFit fit = eagl::describe(solution.precision, solution.certificate, method_.tol, moments_);
  fit.status = std::max(fit.status, solution.status);
  fit.iterations = solution.sweeps;
  return fit;
}

}  // namespace eagl
