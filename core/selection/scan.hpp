#pragma once

#include <memory>
#include <vector>

#include "core/selection/fold_paths.hpp"

namespace eagl {

// How a method reads one point of its family's grid: its estimate is `multiplier` times the path's.
struct Tuning {
  double gamma = 0;
  double alpha = 0;
  double multiplier = 1;
};

Tuning tuning_at(const Method& method, const FoldPaths& paths, int k, double p);

// One selector's walk down one method's grid.
class Scan {
 public:
  Scan(const Method& method, Selector selector, const Sample& sample,
       const SelectionOptions& options);

  bool live() const { return live_; }
  bool uses_folds() const { return uses_folds_; }

  // Looks at point k, whose folds are solved if the scan uses them.
  void step(FoldPaths& paths, int k);

  // Solves for the selected estimate, if no step had to.
  void finish(FoldPaths& paths);

  // The solves that the selection rests on.
  bool used_folds(int k) const { return uses_folds_ && k <= last_; }
  bool used_whole(int k) const;

  // The timings are left at zero, and the estimate is the path's own.
  Selection selection(const FoldPaths& paths) const;
  int best() const { return std::max(rule_.best(), 0); }

 private:
  double information_criterion(const PointFit& fit, double multiplier) const;

  const Method& method_;
  const SelectionOptions& options_;
  Selector selector_;
  double n_;
  double p_;
  bool uses_folds_;
  bool cross_validates_;
  StoppingRule rule_;
  bool live_ = true;
  int last_ = -1;        // the last point looked at
  int last_whole_ = -1;  // the whole sample was needed at every point up to this one
  std::vector<CurvePoint> curve_;
  std::shared_ptr<const SparseSymmetric> precision_;
};

}  // namespace eagl
