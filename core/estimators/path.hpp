#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <optional>

#include "core/estimators/layers.hpp"
#include "core/estimators/method.hpp"
#include "core/linalg/state_stream.hpp"
#include "core/solver/memory.hpp"
#include "core/solver/status.hpp"

namespace eagl {

// What selection needs to know of an estimate. With several strata, `trace` and `log_det` are means
// over them, weighted by their rows.
struct PointFit {
  Status status = Status::converged;
  double kkt = 0;
  double trace = 0;    // FoldMoments::trace()
  double log_det = 0;  // NaN if the estimate is missing or indefinite
  std::int64_t edges = 0;
  std::optional<double> parameters;  // that BIC and EBIC charge for, if not just the edges
  double least_loss = NAN;  // if the path can refit this estimate, a lower bound on the loss then
  int iterations = 0;
  double seconds = 0;
  Shortage shortage;
  bool warned = false;  // by a user's function

  bool too_dense() const { return shortage.needed > 0; }

  // A function gave no estimate at this γ, though it may at the next.
  bool passed_over() const { return std::isnan(trace) && std::isnan(kkt); }
};

template <class Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// What solve() returns, or else a fit that says what it lacked.
template <class Solve>
PointFit unless_too_dense(const Solve& solve) {
  try {
    return solve();
  } catch (const TooDense& refusal) {
    return {.status = Status::not_converged,
            .kkt = HUGE_VAL,
            .log_det = NAN,
            .shortage = refusal.shortage};
  }
}

// Makes `fit` answer for another solve that it needed.
inline void absorb(PointFit& fit, const PointFit& other) {
  fit.status = std::max(fit.status, other.status);
  fit.iterations += other.iterations;
  fit.shortage = other.too_dense() ? other.shortage : fit.shortage;
}

// One method's estimates on one fold, at falling values of γ.
class Path {
 public:
  virtual ~Path() = default;

  virtual PointFit advance(double gamma) = 0;

  // For a method that has one. It holds for the advance() that follows.
  virtual void set_second_penalty(double /*penalty*/) {}

  // The latest estimate. A path must have it only if FoldMoments::needs_estimate().
  virtual const SparseSymmetric& precision() const = 0;

  // Its further layers, on the scale that is fitted. They are asked for only on the whole sample.
  virtual std::vector<LayerTable> layers() const { return {}; }

  // Both together, and anything else that the path has of its latest estimate.
  virtual Estimate estimate() const { return {precision(), layers()}; }

  // Whether an estimate depends, in its last digits, on those before it.
  virtual bool warm_starts() const { return true; }

  // All that the next advance() starts from.
  virtual void transfer(StateStream& /*stream*/) {}

  // Moves to another of Estimator::variants at the same γ. Variant 0 is what advance() gives.
  virtual PointFit vary(int /*variant*/) { return {}; }

  // For a path whose advance() only approximates: the certified estimate at a γ that it has passed,
  // or at the next.
  virtual PointFit certify_at(double gamma) { return advance(gamma); }
};

}  // namespace eagl
