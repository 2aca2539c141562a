#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>

#include "core/estimators/method.hpp"
#include "core/linalg/sparse_symmetric.hpp"
#include "core/linalg/state_stream.hpp"
#include "core/solver/memory.hpp"
#include "core/solver/status.hpp"

namespace eagl {

class FoldMoments;

// What selection needs to know of an estimate.
struct PointFit {
  Status status = Status::converged;
  double kkt = 0;
  double trace = 0;    // FoldMoments::trace()
  double log_det = 0;  // NaN if the estimate is missing or indefinite
  std::int64_t edges = 0;
  int iterations = 0;
  double seconds = 0;
  Shortage shortage;

  bool too_dense() const { return shortage.needed > 0; }
};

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

  // The latest estimate. A path must have it only if FoldMoments::needs_estimate().
  virtual const SparseSymmetric& precision() const = 0;

  // Whether an estimate depends, in its last digits, on those before it.
  virtual bool warm_starts() const { return true; }

  // All that the next advance() starts from.
  virtual void transfer(StateStream& /*stream*/) {}

  // A path can offer variants of each estimate, for cross-validation to choose from.
  // Variant 0 is what advance() gives.
  virtual int variants() const { return 1; }
  virtual PointFit vary(int /*variant*/) { return {}; }
};

std::unique_ptr<Path> make_sparse_path(const Method& method, FoldMoments& moments);
std::unique_ptr<Path> make_reweighted_path(const Method& method, FoldMoments& moments);
std::unique_ptr<Path> make_plus_path(const Method& method, FoldMoments& moments);
std::unique_ptr<Path> make_ridge_path(const Method& method, FoldMoments& moments);
std::unique_ptr<Path> make_fdr_path(const Method& method, FoldMoments& moments);
std::unique_ptr<Path> make_ledoit_wolf_path(const Method& method, FoldMoments& moments);
std::unique_ptr<Path> make_identity_path(const Method& method, FoldMoments& moments);

}  // namespace eagl
