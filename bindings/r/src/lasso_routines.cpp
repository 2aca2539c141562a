#include "bindings/cpp/compat/lasso.hpp"
#include "calls.hpp"
#include "routines.hpp"

namespace eagl::r {
namespace {

Lasso lasso_from(SEXP problem) {
  SEXP covariance = field(problem, "covariance");
  return {.covariance = numbers(covariance),
          .p = Rf_ncols(covariance),
          .weights = numbers(field(problem, "weights")),
          .penalize_diagonal = flag(field(problem, "penalize_diagonal")),
          .tol = number(field(problem, "tol")),
          .most_iterations = static_cast<int>(number(field(problem, "most_iterations")))};
}

Object lasso_to_r(const LassoFit& fit, int p) {
  return named_list(
      {{"w", square_matrix(fit.covariance, p)},
       {"wi", fit.precision.entries.empty() ? square_matrix({}, p) : dense_matrix(fit.precision)},
       {"objective", to_r(fit.objective)},
       {"kkt", to_r(fit.kkt)},
       {"converged", to_r(fit.converged)},
       {"iterations", to_r(fit.iterations)}});
}

}  // namespace

SEXP call_lasso(SEXP problem, SEXP gamma, SEXP start, SEXP running) {
  return answer([&] {
    const Lasso lasso = lasso_from(problem);
    const LassoStart from{numbers(field(start, "w")), numbers(field(start, "wi"))};
    return lasso_to_r(fit_lasso(lasso, number(gamma), from, control_from(running)), lasso.p);
  });
}

SEXP call_ebic(SEXP problem, SEXP search, SEXP running) {
  return answer([&] {
    const Lasso lasso = lasso_from(problem);
    const EbicFit fit =
        select_lasso_by_ebic(lasso,
                             {.n = number(field(search, "n")),
                              .xi = number(field(search, "xi")),
                              .points = static_cast<int>(number(field(search, "points"))),
                              .least_ratio = number(field(search, "least_ratio")),
                              .count_diagonal = flag(field(search, "count_diagonal")),
                              .threshold = flag(field(search, "threshold")),
                              .refit = flag(field(search, "refit")),
                              .keep_path = flag(field(search, "keep_path"))},
                             control_from(running));
    std::vector<Object> points;
    points.reserve(fit.path.size());
    for (const LassoFit& point : fit.path) {
      points.push_back(lasso_to_r(point, lasso.p));
    }
    return named_list({{"gammas", to_r(fit.gammas)},
                       {"criteria", to_r(fit.criteria)},
                       {"path", list_of(points)},
                       {"selected", to_r(static_cast<int>(fit.selected) + 1)},
                       {"precision", dense_matrix(fit.precision)},
                       {"network", dense_matrix(fit.partial_correlations)},
                       {"unconverged", to_r(static_cast<int>(fit.unconverged))}});
  });
}

}  // namespace eagl::r
