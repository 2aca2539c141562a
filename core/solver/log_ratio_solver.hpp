#pragma once

// The penalised likelihood of log-ratios (Fang, Huang, Zhao and Deng 2017). In the notation of
// log_ratio_level.hpp, it is the problem of problem.hpp with -log det Θ + tr(SΘ) replaced by
//
//   -log det Θ + log t + tr(SΘ) - v'S v / t,   v = Θ d,  t = d'v.
//
// That is the least value of -log det Θ + tr(CΘ) - log s - 1 over all levels (b, s). At a given
// level the best Θ is therefore one solve of the usual problem for C, and what remains is a smooth
// function of the p numbers of the level. EM would move to the level that Θ implies, which takes
// hundreds of solves at a small penalty. Here that move serves as the gradient and the scaling of a
// limited-memory BFGS search, in which each evaluation is a warm solve.
//
// The gradient of the likelihood is C - W, with C at the level that Θ itself implies. So the
// certificate is the usual one for that C. It is bounded by the last solve's certificate plus the
// largest difference from the C that was solved for. The problem is not convex, and the certificate
// shows a stationary point.

#include "core/linalg/matrix.hpp"
#include "core/solver/solver.hpp"

namespace eagl {

// As solver.solve(), where the covariance of `problem` is S and `direction` is d. The sweeps of all
// solves are added up.
void solve_log_ratios(Solver& solver, Problem problem, const Vector& direction,
                      const Solution& from, double shrink, const SolveOptions& options,
                      Solution& to);

}  // namespace eagl
