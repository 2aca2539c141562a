#include "core/solver/certificate_timing.hpp"

#include <algorithm>

namespace eagl {

double CertificateTiming::accuracy() const {
  constexpr double kRoughest = 0.2;
  return share_ * std::clamp(expected_, std::min(goal_, kRoughest), kRoughest);
}

bool CertificateTiming::is_due_after(double error) {
  constexpr double kFastestRate = 0.2;
  constexpr double kSlowRate = 0.8;
  constexpr double kLeastShare = 1e-4;
  expected_ = error * std::clamp(error / error_, kFastestRate, 1.0);
  expected_ = std::isinf(error_) ? kFastestRate * error : expected_;
  if (error > kSlowRate * error_) {  // the columns' own errors may be holding the sweeps back
    share_ = std::max(share_ / 2, kLeastShare);
  }
  error_ = error;
  return expected_ <= goal_;
}

void CertificateTiming::learn(double kkt) {
  constexpr double kMargin = 0.7;
  constexpr double kLargestCut = 0.05;
  goal_ = std::min(goal_, expected_) * std::clamp(kMargin * tol_ / kkt, kLargestCut, 1.0);
}

}  // namespace eagl
