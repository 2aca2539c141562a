#pragma once

// For the joint and lagged solvers: when their sweeps are worth a certificate. The error of a sweep
// is that from before it, so it is multiplied by the rate at which it falls. A certificate that
// fails shows how far off that estimate is.

#include <cmath>

namespace eagl {

// A θ_jj s_jj this large means that some variable is a linear function of others, at no penalty.
constexpr double kUnboundedDiagonal = 1e10;

class CertificateTiming {
 public:
  explicit CertificateTiming(double tol) : tol_(tol), goal_(tol) {}

  // To which the next sweep is to solve its columns.
  double accuracy() const;

  bool is_due_after(double error);
  void learn(double kkt);

 private:
  double tol_;
  double goal_;
  double share_ = 0.03;  // of the expected error, to which the columns are solved
  double error_ = HUGE_VAL;
  double expected_ = HUGE_VAL;
};

}  // namespace eagl
