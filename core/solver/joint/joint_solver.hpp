#pragma once

// Solves a joint problem at one pair of penalties after another, each from the last. The sweeps run
// in single precision, and go on in double where that cannot reach the tolerance. Whenever they
// seem to have converged, the certificate decides.

#include <cmath>
#include <vector>

#include "core/solver/joint/joint_certificate.hpp"
#include "core/solver/joint/joint_sweeps.hpp"
#include "core/solver/problem.hpp"
#include "core/solver/status.hpp"

namespace eagl {

struct JointSolution {
  Status status = Status::not_converged;
  double kkt = HUGE_VAL;
  int sweeps = 0;
  std::vector<SparseSymmetric> precisions;  // none unless `kkt` is finite
  std::vector<double> log_dets;
};

class JointSolver {
 public:
  // It refers to the problem, of which only the penalties may change.
  explicit JointSolver(const JointProblem& problem) : problem_(problem), single_(problem) {}

  // Of the options, it takes `tol` and `stop`.
  const JointSolution& solve(const SolveOptions& options);
  const JointSolution& solution() const { return solution_; }

  void transfer(StateStream& stream);

  // In bytes, without the problem's own matrices.
  static double memory_needed(double p, double networks);

 private:
  template <class Real>
  void converge(JointSweeps<Real>& sweeps, const SolveOptions& options);

  const JointProblem& problem_;
  JointSweeps<float> single_;
  bool warm_ = false;
  JointCertifier certifier_;
  JointSolution solution_;
};

}  // namespace eagl
