#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "core/estimators/fold_moments.hpp"
#include "core/estimators/path.hpp"
#include "core/selection/estimate.hpp"
#include "core/selection/stopping_rule.hpp"
#include "core/selection/subsample_paths.hpp"

namespace eagl {

// Up to this p the folds run side by side. Beyond, they take turns and each uses all the threads.
constexpr Index kLargestSideBySide = 1000;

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

// One family's paths on the whole sample and on each fold, solved only as far as they are asked
// for. What a point holds does not depend on which other points were asked for.
class FoldPaths {
 public:
  struct Point {
    std::vector<PointFit> folds;  // from fold 1; empty until solved
    HeldOut held_out;
    int variant = 0;                   // the best in cross-validation
    SubsamplePaths::Point subsamples;  // without fits until solved
    PointFit whole;
    std::shared_ptr<const SparseSymmetric> precision;  // the whole sample's, while it is needed
  };

  FoldPaths(const Sample& sample, const Method& method, const SelectionOptions& options,
            std::span<const SubsampleGraphs> known = {});

  int size() const { return static_cast<int>(lambdas_.size()); }
  const std::vector<double>& lambdas() const { return lambdas_; }
  double lambda(int k) const { return lambdas_[k]; }
  const Point& operator[](int k) const { return points_[k]; }
  const Vector& deviations() const { return paths_[0].moments->fold().deviations; }
  bool warm_starts() const { return paths_[0].path->warm_starts(); }

  // Calls must go down the grid one point at a time.
  void solve_folds(int k);
  void solve_subsamples(int k);  // after the folds, if those choose a variant

  // If the path warm starts, this solves the points before k too, and k must never decrease.
  void solve_whole(int k);

 private:
  struct FoldPath {
    Workspace* workspace = nullptr;
    std::optional<FoldMoments> moments;
    std::unique_ptr<Path> path;
    double setup_seconds = 0;  // of setting up
  };

  void set_up(int fold);
  PointFit solve(int fold, int k, int variant);
  int choose_variant(int k, const std::vector<std::vector<PointFit>>& fits);

  const Sample& sample_;
  const Method method_;
  const bool keep_path_;
  std::deque<Workspace> workspaces_;
  std::deque<FoldPath> paths_;  // by fold
  SubsamplePaths subsample_paths_;
  std::vector<double> lambdas_;
  std::vector<Point> points_;
  std::vector<StoppingRule> variant_rules_;
  std::vector<int> live_variants_;
  int latest_whole_ = -1;
};

}  // namespace eagl
