#include "core/solver/joint/joint_solver.hpp"

#include <algorithm>
#include <cmath>

#include "core/solver/certificate_timing.hpp"

namespace eagl {
namespace {

// Rounding keeps the error of a sweep above about this, times the largest d.
template <class Real>
constexpr double kLeastSweepError = sizeof(Real) == 4 ? 1e-6 : 2e-15;

constexpr int kMostJointSweeps = 5000;

// The sweeps have stalled if so many pass without a new least error.
template <class Real>
constexpr int kMostIdleSweeps = sizeof(Real) == 4 ? 30 : 200;

}  // namespace

// Leaves the status `not_converged` if this precision can do no better.
template <class Real>
void JointSolver::converge(JointSweeps<Real>& sweeps, const SolveOptions& options) {
  CertificateTiming timing(options.tol);
  double least = HUGE_VAL;
  solution_.kkt = HUGE_VAL;
  for (int count = 1, idle = 0;; ++count) {
    const double floor = kLeastSweepError<Real> * (count > 1 ? sweeps.largest_diagonal() : 1);
    const double error = sweeps.sweep(std::max(timing.accuracy(), floor / 4), options.stop);
    ++solution_.sweeps;
    if (std::isnan(error) || sweeps.largest_diagonal() > kUnboundedDiagonal) {
      solution_.status = std::isnan(error) ? Status::not_converged : Status::diverged;
      solution_.kkt = HUGE_VAL;
      return;
    }
    idle = error < least ? 0 : idle + 1;
    least = std::min(least, error);
    const bool last = error <= floor || idle >= kMostIdleSweeps<Real> || count >= kMostJointSweeps;
    if (timing.is_due_after(error) || last) {
      sweeps.extract(solution_.precisions);
      solution_.kkt = certifier_.certify(problem_, solution_.precisions, options.stop);
      solution_.status = solution_.kkt <= options.tol ? Status::converged : Status::not_converged;
      if (solution_.status == Status::converged || last) {
        return;
      }
      timing.learn(solution_.kkt);
    }
  }
}

const JointSolution& JointSolver::solve(const SolveOptions& options) {
  solution_.sweeps = 0;
  if (!warm_) {
    single_.start_cold();
  }
  converge(single_, options);
  warm_ = solution_.status == Status::converged;
  if (!warm_) {
    JointSweeps<double> precise(problem_);
    std::isfinite(solution_.kkt) ? precise.start_from(single_) : precise.start_cold();
    converge(precise, options);
    warm_ = solution_.status == Status::converged;
    single_.start_from(precise);
  }

  solution_.log_dets.clear();
  if (std::isinf(solution_.kkt)) {
    solution_.precisions.clear();
  }
  for (int k = 0; k < std::ssize(solution_.precisions); ++k) {
    solution_.log_dets.push_back(certifier_.log_det(k));
  }
  return solution_;
}

void JointSolver::transfer(StateStream& stream) {
  stream.value(warm_);
  if (warm_) {
    single_.transfer(stream);
  }
}

// S and W in both precisions, and the inverse.
double JointSolver::memory_needed(double p, double networks) {
  return networks * (p + padded<float>(1)) * p * (2 * sizeof(float) + 3 * sizeof(double));
}

}  // namespace eagl
