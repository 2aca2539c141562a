#pragma once

#include <atomic>
#include <memory>

#include "core/sample/sample.hpp"

namespace eagl {

class Solver;
class FoldMoments;

// The large storage that a path needs while it solves. Folds that take turns can share one.
struct Workspace {
  Workspace();
  ~Workspace();

  std::unique_ptr<Solver> solver;
  Matrix covariance;
  const FoldMoments* holder = nullptr;  // whose covariance that is
  const std::atomic<bool>* stop = nullptr;
};

// Up to this p, every fold keeps its covariance. Beyond, it is computed anew for each turn.
constexpr Index kLargestKeptCovariance = 3000;

// What a path sees of its fold.
class FoldMoments {
 public:
  FoldMoments(const Sample& sample, int fold, Workspace& workspace);

  bool whole() const { return fold_.number == 0; }

  // Whether a path must form its estimate, and not only score it.
  bool needs_estimate() const { return whole() || sample_.log_ratios; }

  const Sample& sample() const { return sample_; }
  const Fold& fold() const { return fold_; }
  Workspace& workspace() { return workspace_; }
  int size() const { return size_; }

  // Valid until another fold of the workspace asks for its own.
  const Matrix& covariance();

  Vector variances() const;

  // tr(S Ω) in the whole sample, and tr(S_test Ω) in a fold.
  double trace(const SparseSymmetric& precision);

  // Log-ratios cannot vary along one direction v, where the likelihood would reward any estimate
  // for growing without bound. This turns the trace and log det of `precision` into those of the
  // precision in the other directions, Ω - Ωv v'Ω / v'Ωv. It does nothing for other samples.
  void leave_out_fixed_direction(const SparseSymmetric& precision, double& trace, double& log_det);

  // The method, with an infinite weight for each pair that is unknown in this fold.
  Method without_unknown_pairs(Method method) const;

 private:
  const Sample& sample_;
  Fold fold_;
  Workspace& workspace_;
  int size_;
  Matrix covariance_;
  Matrix test_covariance_;
};

}  // namespace eagl
