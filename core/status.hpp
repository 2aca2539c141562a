#pragma once

#include <atomic>
#include <exception>
#include <string_view>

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

// Ends a computation whose stop flag was raised.
struct Interrupted : std::exception {
  const char* what() const noexcept override { return "interrupted"; }
};

inline void throw_if_stopped(const std::atomic<bool>* stop) {
  if (stop != nullptr && stop->load(std::memory_order_relaxed)) {
    throw Interrupted();
  }
}

}  // namespace eagl
