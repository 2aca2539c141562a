#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "core/selection/estimate.hpp"
#include "core/selection/resumable_path.hpp"
#include "core/selection/subsample_paths.hpp"
#include "core/selection/variant_schedule.hpp"

namespace eagl {

// Means over the folds at one point of the grid.
struct HeldOut {
  double trace = 0;
  double log_det = 0;
  bool has_edges = false;

  // The loss of c Θ, which is ∞ if some fold has no estimate. `p` is Sample::dimension().
  double loss(double multiplier, double p) const;

  // The c ≥ 1 with the least loss.
  double best_multiplier(double p) const { return std::max(p / trace, 1.0); }
};

// The solves of one family of methods at each point of its grid: on the whole sample, on each fold
// and on each subsample. Each is made only when it is asked for. What a point holds does not depend
// on which other points were asked for.
class GridSolves {
 public:
  struct Point {
    std::vector<PointFit> folds;  // from fold 1; empty until solved
    HeldOut held_out;
    int variant = 0;                     // the best in cross-validation
    double least_next_loss = -HUGE_VAL;  // as VariantSchedule has it
    SubsamplePaths::Point subsamples;    // without fits until solved
    PointFit whole;
    std::shared_ptr<const Estimate> estimate;  // the whole sample's, while it is needed
  };

  GridSolves(Strata strata, const Method& method, const SelectionOptions& options,
             std::span<const SubsampleGraphs> known = {}, const BatchHost& host = {});

  int size() const { return static_cast<int>(lambdas_.size()); }
  const std::vector<double>& lambdas() const { return lambdas_; }
  double lambda(int k) const { return lambdas_[k]; }
  const Point& operator[](int k) const { return points_[k]; }
  const PathData& whole_data() { return local_.whole().data(); }
  bool warm_starts() const { return warm_starts_ && !fast_; }
  bool fast() const { return fast_; }
  int paths_held() const { return local_.count(); }

  // Forgets all solves, for another scan of the grid. In a fast one the folds are approximate.
  void restart(bool fast);

  // Calls must go down the grid one point at a time. `solved` is told how many folds are.
  void solve_folds(int k, const std::function<void(int)>& solved = {});
  void solve_subsamples(int k);  // after the folds, if those choose a variant

  // If the path warm starts, this solves the points before k too, and k must never decrease.
  void solve_whole(int k);

  // In a fast scan: certified solves of kCheckedFold at these points, and of the whole sample at
  // any point `best`. `solved` is told how many of all those are.
  std::vector<PointFit> check(std::span<const int> points, std::optional<int> best,
                              const std::function<void(int)>& solved);

  // Puts other fits in place of a point's folds.
  void replace_folds(int k, std::vector<PointFit> folds);

  // Offers the store all that it has not taken yet.
  void save() { local_.save(); }

 private:
  FoldStep step_at(int k) const;
  void ask_team(int k);
  int choose_variant(int k, const std::vector<std::vector<PointFit>>& fits);

  const Sample& sample_;  // the first stratum
  const bool keep_path_;
  const bool tunes_alpha_;
  Team* team_;
  LocalPaths local_;
  SubsamplePaths subsample_paths_;
  const VariantSchedule first_schedule_;
  VariantSchedule schedule_;
  bool fast_ = false;
  bool warm_starts_ = true;
  std::vector<double> lambdas_;
  std::vector<Point> points_;
  double setup_seconds_ = 0;
  int latest_asked_ = -1;
  int latest_whole_ = -1;
};

}  // namespace eagl
