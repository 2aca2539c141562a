// The functions of bindings/cpp/compat/lasso.hpp.
#include <algorithm>
#include <cmath>

#include "bindings/cpp/compat/lasso.hpp"
#include "bindings/cpp/compat/lasso_path.hpp"
#include "bindings/cpp/interface.hpp"
#include "bindings/cpp/watch.hpp"
#include "core/sample/semidefinite.hpp"
#include "core/solver/inverse_trace.hpp"

namespace eagl {
namespace {

// Up to this p, one solve is over before anybody could interrupt it.
constexpr int kBriefLasso = 40;

void check_lasso(const Lasso& lasso) {
  const Index p = lasso.p;
  const Dataset data = covariance_dataset(lasso.covariance, p, 2);
  for (Index j = 0; j < p; ++j) {
    if (data.at(j, j) < 0) {
      refuse_input("", "variable ", j + 1, " has the negative variance ", data.at(j, j));
    }
  }
  if (!lasso.weights.empty() && std::ssize(lasso.weights) != p * p) {
    refuse_input("weights", "there are ", lasso.weights.size(), " penalties for ", p * p,
                 " entries");
  }
  for (Index j = 0; j < p && !lasso.weights.empty(); ++j) {
    for (Index i = 0; i <= j; ++i) {
      const double weight = lasso.weights[j * p + i];
      if (!(weight >= 0) || weight != lasso.weights[i * p + j]) {
        refuse_input(
            "weights", "the penalty of variables ", i + 1, " and ", j + 1, " is ", weight,
            ", but the matrix of penalties must be symmetric, with no negative or missing entries");
      }
    }
  }
}

LassoPath path_of(const Lasso& lasso) {
  return {lasso.covariance.data(), lasso.p, lasso.penalize_diagonal, lasso.weights};
}

SolveOptions solve_options_of(const Lasso& lasso, const Work& work) {
  return {.tol = lasso.tol, .stop = work.stop, .most_sweeps = lasso.most_iterations};
}

LassoFit describe_lasso(const LassoPath& path, const Solution& solution, const Work& work) {
  std::vector<double> covariance = covariance_of_estimate(solution.precision, work.stop);
  if (covariance.empty()) {
    return {.precision = {.size = solution.precision.size}, .objective = NAN, .kkt = HUGE_VAL};
  }
  return {.precision = solution.precision,
          .covariance = std::move(covariance),
          .objective = path.linear_terms(solution.precision) - solution.certificate.log_det,
          .kkt = solution.certificate.kkt,
          .converged = solution.status == Status::converged,
          .iterations = solution.sweeps};
}

// A certificate proves a solution whatever S is, so S is examined only once there is none.
[[noreturn]] void refuse_unsolved_lasso(const Lasso& lasso) {
  const double eigenvalue =
      negative_eigenvalue(Matrix::Map(lasso.covariance.data(), lasso.p, lasso.p));
  if (eigenvalue < 0) {
    refuse_input("", "no estimate was found: the correlation matrix has the negative eigenvalue ",
                 number_text(eigenvalue, 3),
                 ", so it is not positive semidefinite; try a larger penalty");
  }
  refuse_input("", "there is no estimate: the matrix is singular; try a larger penalty");
}

std::vector<double> ebic_grid(const Matrix& correlations, const EbicSearch& search) {
  const Index p = correlations.rows();
  const double largest = (correlations - Matrix::Identity(p, p)).cwiseAbs().maxCoeff();
  std::vector<double> gammas(search.points);
  for (int k = 0; k < search.points; ++k) {
    const double share = 1 - static_cast<double>(k) / std::max(search.points - 1, 1);
    gammas[k] = largest * std::pow(search.least_ratio, share);
  }
  return gammas;
}

// Returns the new log det, which is NaN if what is left is not positive definite.
double drop_small_entries(SparseSymmetric& precision, double n, double old_log_det) {
  const double p = precision.size;
  const double least = std::log(p * (p - 1) / 2) / std::sqrt(n);
  const auto dropped = std::erase_if(precision.entries, [&](const Entry& entry) {
    return entry.row != entry.column && std::abs(entry.value) < least;
  });
  return dropped == 0 ? old_log_det : log_det(precision).value_or(NAN);
}

void refit_graph(Lasso lasso, EbicFit& fit, const Work& work) {
  const Matrix weights =
      to_dense(fit.precision).unaryExpr([](double value) { return value == 0 ? HUGE_VAL : 0.0; });
  lasso.weights = std::span(weights.data(), weights.size());
  LassoPath path = path_of(lasso);
  const Solution& solution = path.solve(0, solve_options_of(lasso, work));
  if (solution.precision.entries.empty()) {
    refuse_input("refit",
                 "the selected graph cannot be refitted without a penalty, because its maximum "
                 "likelihood estimate was not found");
  }
  fit.unconverged += solution.status != Status::converged;
  fit.precision = solution.precision;
}

EbicFit scan_ebic(Lasso lasso, const EbicSearch& search, Work& work) {
  const Matrix correlations =
      correlations_of(Matrix::Map(lasso.covariance.data(), lasso.p, lasso.p));
  lasso.covariance = std::span(correlations.data(), correlations.size());
  EbicFit fit{.gammas = ebic_grid(correlations, search),
              .criteria = std::vector(search.points, HUGE_VAL),
              .path = std::vector<LassoFit>(search.keep_path ? search.points : 0)};
  const double cost_of_edge = std::log(search.n) + 4 * search.xi * std::log(lasso.p);

  work.begin("gammas", search.points);
  LassoPath path = path_of(lasso);
  double least = HUGE_VAL;
  for (int k = search.points - 1; k >= 0; --k, ++work.done) {
    const Solution& solution = path.solve(fit.gammas[k], solve_options_of(lasso, work));
    if (solution.precision.entries.empty()) {
      fit.unconverged += k + 1;  // no smaller γ has an estimate either
      break;
    }
    fit.unconverged += solution.status != Status::converged;

    SparseSymmetric precision = solution.precision;
    double determinant = solution.certificate.log_det;
    if (search.threshold) {
      determinant = drop_small_entries(precision, search.n, determinant);
    }
    const auto parameters = edge_count(precision) + (search.count_diagonal ? lasso.p : 0);
    if (!std::isnan(determinant)) {
      fit.criteria[k] = search.n * (trace_with(correlations.data(), precision) - determinant) +
                        cost_of_edge * static_cast<double>(parameters);
    }
    if (search.keep_path) {
      fit.path[k] = describe_lasso(path, solution, work);
      fit.path[k].precision = precision;
    }
    if (fit.criteria[k] < least) {
      least = fit.criteria[k];
      fit.selected = k;
      fit.precision = std::move(precision);
    }
  }

  if (fit.precision.entries.empty()) {
    refuse_input("", "no penalty of the grid gives a positive definite estimate");
  }
  if (search.refit) {
    refit_graph(lasso, fit, work);
  }
  fit.partial_correlations = {lasso.p, partial_correlations(fit.precision)};
  return fit;
}

}  // namespace

LassoFit fit_lasso(const Lasso& problem, double gamma, const LassoStart& start,
                   const Control& control) {
  check_lasso(problem);
  if (!(gamma >= 0) || std::isinf(gamma)) {
    refuse_input("gamma", "the penalty is ", gamma, ", but must be finite, and 0 or more");
  }
  LassoFit fit;
  run_controlled(control, problem.p <= kBriefLasso, [&](Work& work) {
    LassoPath path = path_of(problem);
    const SolveOptions options = solve_options_of(problem, work);
    const Solution& solution =
        start.covariance.empty()
            ? path.solve(gamma, options)
            : path.solve_from(start.covariance, start.precision, gamma, options);
    fit = describe_lasso(path, solution, work);
    if (fit.precision.entries.empty()) {
      refuse_unsolved_lasso(problem);
    }
  });
  return fit;
}

EbicFit select_lasso_by_ebic(const Lasso& problem, const EbicSearch& search,
                             const Control& control) {
  check_lasso(problem);
  for (Index j = 0; j < problem.p; ++j) {
    if (problem.covariance[j * (problem.p + 1)] == 0) {
      refuse_input("", "variable ", j + 1, " does not vary, so it has no correlations");
    }
  }
  if (!(search.n > 1 && search.xi >= 0 && search.points >= 1 && search.least_ratio > 0 &&
        search.least_ratio <= 1)) {
    refuse_input("", "a search needs n > 1, xi ≥ 0, at least one point, and a ratio in (0, 1]");
  }
  EbicFit fit;
  run_controlled(control, problem.p <= kBriefLasso && search.points <= 200,
                 [&](Work& work) { fit = scan_ebic(problem, search, work); });
  return fit;
}

}  // namespace eagl
