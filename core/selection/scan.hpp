#pragma once

// How γ is selected. A scan goes down the grid from the sparsest estimate, and does three things at
// each point: it has the solves made that its criterion needs, computes the criterion, and asks its
// stopping rule whether to go on. Solves get slower as γ falls, so stopping early saves most of the
// work, and no solve is made before a scan asks for it.
//
//   selector     criterion                                  stops when
//   cv           the mean held-out loss of the folds        it has clearly turned (StoppingRule)
//   validation,  what SelectionOptions::judge makes of      likewise
//   oracle       the whole sample's estimate
//   aic, bic,    the whole sample's loss, plus a charge     likewise, and the loss falls too slowly
//   ebic         for each parameter                         to make up for the charge
//   stars        how much the subsamples' graphs disagree   it reaches kMostInstability
//
// A scan also ends at a point without an estimate, or without the memory for one. A method with a
// given γ, or with none, is scanned like any other, over a grid of one point.

#include <memory>
#include <span>
#include <vector>

#include "core/selection/grid_solves.hpp"
#include "core/selection/stopping_rule.hpp"
#include "core/selection/tuning.hpp"

namespace eagl {

// One selector on one method's grid.
class Scan {
 public:
  Scan(const Method& method, Selector selector, Strata strata, const SelectionOptions& options);

  bool live() const { return live_; }
  bool uses_folds() const { return uses_folds_; }
  int patience() const { return rule_.patience(); }
  const std::vector<CurvePoint>& curve() const { return curve_; }

  // Looks at point k, whose folds are solved if the scan uses them.
  void step(GridSolves& solves, int k);

  // Settles the choice, and solves for its estimate if no step had to.
  void finish(GridSolves& solves);

  // The solves that the selection rests on.
  bool used_folds(int k) const { return uses_folds_ && k <= last_; }
  bool used_subsamples(int k) const { return selector_ == Selector::stars && k <= last_; }
  bool used_whole(int k) const;

  // The timings are left at zero, and the estimate is the path's own. Throws InvalidInput if even
  // the first point was too dense, or if no point has a criterion.
  Selection selection(const GridSolves& solves) const;
  int best() const { return std::max(best_.point, 0); }

 private:
  struct Minimum {
    int point = -1;
    std::shared_ptr<const Estimate> estimate;
  };

  struct Score {
    CurvePoint point;
    bool has_edges = true;
    std::int64_t edges = 0;  // of one of the solves behind it
    double deviance = NAN;   // an information criterion without its charge
  };

  bool solve_whole(GridSolves& solves, int k);
  bool solve_for_criterion(GridSolves& solves, int k);
  Score criterion_at(GridSolves& solves, int k) const;
  void follow_to_minimum(GridSolves& solves, int k, const Score& score);
  void follow_while_stable(GridSolves& solves, int k, const Score& score);
  bool can_stop_early(const GridSolves& solves, int k, const Score& score) const;
  bool may_catch_up(const Score& score) const;
  bool falls_without_bound(const GridSolves& solves) const;
  void fall_back_to_an_estimate(GridSolves& solves);
  void require_a_criterion() const;
  Notes notes(const GridSolves& solves) const;
  bool ends_at(std::span<const PointFit> fits);
  Message shortage_at_end(const GridSolves& solves) const;

  const Method& method_;
  Strata strata_;
  const SelectionOptions& options_;
  Selector selector_;
  double n_ = 0;
  double p_;
  bool uses_folds_;
  bool cross_validates_;
  StoppingRule rule_;
  bool live_ = true;
  int last_ = -1;        // the last point looked at
  int last_whole_ = -1;  // the whole sample was needed at every point up to this one
  std::vector<CurvePoint> curve_;
  double last_deviance_ = NAN;
  Minimum best_;

  // The latest minimum that the criterion clearly turned from, and the λ that the turn is measured
  // from: that of the best point, or of a later one whose graph is still empty.
  Minimum turned_from_;
  double turn_start_ = 0;
  bool unbounded_ = false;
  Shortage shortage_;  // of the last point, if that ended the scan
};

using Scans = std::vector<std::vector<Scan>>;  // by method, then by selector

Scans scans_for(Strata strata, std::span<const Method> methods, const SelectionOptions& options);

// Takes scans down the grid until all have stopped, but does not finish them. `report` is told of
// each point that has to be solved, and again as its folds are.
void run_scans(Scans& scans, GridSolves& solves, const SelectionOptions& options,
               const std::function<void(int point, int folds_solved)>& report);

}  // namespace eagl
