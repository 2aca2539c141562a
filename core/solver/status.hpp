#pragma once

#include <limits>
#include <string_view>

#include "core/linalg/stop.hpp"

namespace eagl {

enum class Status {
  converged,      // exactly symmetric, positive definite, and kkt ≤ tol
  not_converged,  // the iteration limit or the limit of double precision came first
  diverged,       // the objective is unbounded below
};

constexpr std::string_view to_string(Status status) {
  constexpr std::string_view kNames[] = {"converged", "not_converged", "diverged"};
  return kNames[static_cast<int>(status)];
}

// How far an estimate is from a solution. dense/certificate.hpp has the formula of `kkt`.
struct Certificate {
  double kkt = std::numeric_limits<double>::infinity();  // ∞ if Θ is not positive definite
  double log_det = std::numeric_limits<double>::quiet_NaN();
};

// The attempts of the dense solver, in the order in which it falls back on them.
enum class Stage {
  first,             // in single precision, from the best start that it has
  safe_start,        // the same from a start that is not extrapolated
  double_precision,  // going on from the estimate that single precision reached
  cold_start,        // in double precision from the beginning, without shortcuts
  raised_penalty,    // the same with no ℓ₁ weight under tol / 2
};

// What either solver reports of one connected component.
struct ComponentSummary {
  Status status = Status::converged;
  Certificate certificate;
  int sweeps = 0;
  Stage stage = Stage::first;  // the last that was tried

  // The certificate over the error that the dense solver's sweeps had estimated. The next solve on
  // the path uses it to judge when a certificate is worth computing.
  double kkt_per_error = 1;
};

}  // namespace eagl
