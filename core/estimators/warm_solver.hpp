#pragma once

#include "core/estimators/fold_moments.hpp"
#include "core/estimators/registry.hpp"
#include "core/solver/solver.hpp"

namespace eagl {

// The diagonal of T.
std::vector<double> target_of(const Method& method, const FoldMoments& moments);

// Sets `problem` to the given terms.
void set_problem(const Method& method, const Terms& terms, const std::vector<double>& target,
                 FoldMoments& moments, Problem& problem);

// The same for its penalties alone, and for those on its diagonal alone.
void set_penalties(const Method& method, const Terms& terms, const std::vector<double>& target,
                   Problem& problem);
void set_diagonal(const Method& method, const Terms& terms, const std::vector<double>& target,
                  Problem& problem);

// Turns a solution into the method's estimate, c Θ. Entries on their target stay exactly on it.
void apply_multiplier(const Terms& terms, const std::vector<double>& target,
                      SparseSymmetric& precision);

// The sizes and the loss of `precision`, beside a certificate.
PointFit describe(const SparseSymmetric& precision, const Certificate& certificate, double tol,
                  FoldMoments& moments);

// Solves of the general problem on one fold, each starting from the one before. For log-ratios the
// likelihood is theirs, if the method has an ℓ₁ term.
class WarmSolver {
 public:
  WarmSolver(Method method, FoldMoments& moments);

  // Sets problem() to the method's at γ. A caller may adjust it before solving.
  Terms set_problem(double gamma);

  // Solves problem() into solution().
  void solve();

  // Solves problem() from another solution, at the same γ.
  void branch(const Solution& from, const SolveOptions& options, Solution& to);

  PointFit describe(const Solution& solution) const;

  void transfer(StateStream& stream);

  const Method& method() const { return method_; }
  const std::vector<double>& target() const { return target_; }
  const SolveOptions& options() const { return options_; }
  const Solution& solution() const { return solution_; }
  Problem& problem() { return problem_; }
  FoldMoments& moments() { return moments_; }

 private:
  void solve_from(const Solution& from, double shrink, const SolveOptions& options, Solution& to);

  Method method_;
  FoldMoments& moments_;
  std::vector<double> target_;
  SolveOptions options_;
  Problem problem_;
  Solution solution_;
  double gamma_ = 0;
  double solved_gamma_ = 0;
};

}  // namespace eagl
