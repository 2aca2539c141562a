#pragma once

#include <string_view>

#include "core/linalg/stop.hpp"

namespace eagl {

enum class Status {
  converged,      // exactly symmetric, positive definite, and kkt ≤ tol
  not_converged,  // the iteration limit or the limit of double precision came first
  diverged,       // the objective is unbounded below
};

constexpr std::string_view to_string(Status status) {
  switch (status) {
    case Status::converged:
      return "converged";
    case Status::not_converged:
      return "not_converged";
    default:
      return "diverged";
  }
}

}  // namespace eagl
