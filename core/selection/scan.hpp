#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/selection/fold_paths.hpp"
#include "core/selection/stopping_rule.hpp"

namespace eagl {

// A method's γ and α at one point of its family's grid. Its estimate is `multiplier` times the
// path's.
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

  // The fewest points that it has yet to look at, however long the grid is.
  int points_left() const { return selector_ == Selector::stars ? 1 : rule_.patience_left(); }

  // Looks at point k, whose folds are solved if the scan uses them.
  void step(FoldPaths& paths, int k);

  // Settles the choice, and solves for its estimate if no step had to.
  void finish(FoldPaths& paths);

  // The solves that the selection rests on.
  bool used_folds(int k) const { return uses_folds_ && k <= last_; }
  bool used_subsamples(int k) const { return selector_ == Selector::stars && k <= last_; }
  bool used_whole(int k) const;

  // The timings are left at zero, and the estimate is the path's own. Throws InvalidInput if even
  // the first point was too dense.
  Selection selection(const FoldPaths& paths) const;
  int best() const { return std::max(best_.point, 0); }

 private:
  struct Minimum {
    int point = -1;
    std::shared_ptr<const SparseSymmetric> precision;
  };

  void step_while_stable(FoldPaths& paths, int k, double gamma);
  bool falls_without_bound(const FoldPaths& paths) const;
  Notes notes(const FoldPaths& paths) const;
  bool is_costly(const PointFit& fit) const;
  bool ends_at(std::span<const PointFit> fits);
  Message shortage_at_end(const FoldPaths& paths) const;
  double information_criterion(const PointFit& fit, double multiplier) const;

  const Method& method_;
  const Sample& sample_;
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
  Minimum best_;

  // The latest minimum that the criterion clearly turned from, and the λ that the turn is measured
  // from: that of the best point, or of a later one whose graph is still empty.
  Minimum turned_from_;
  double turn_start_ = 0;
  bool unbounded_ = false;
  Shortage shortage_;  // of the last point, if that ended the scan
};

}  // namespace eagl
