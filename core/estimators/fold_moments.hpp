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

  bool whole() const { return fold_.held_out.size() == 0; }
  const Fold& fold() const { return fold_; }
  Workspace& workspace() { return workspace_; }
  int size() const { return size_; }

  // Valid until another fold of the workspace asks for its own.
  const Matrix& covariance();

  Vector variances() const;

  // tr(S Ω) in the whole sample, and tr(S_test Ω) in a fold.
  double trace(const SparseSymmetric& precision);

 private:
  Fold fold_;
  Workspace& workspace_;
  int size_;
  Matrix covariance_;
  Matrix test_covariance_;
};

}  // namespace eagl
