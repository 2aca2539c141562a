#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "core/estimators/fold_moments.hpp"
#include "core/selection/batch_host.hpp"

namespace eagl {

// A method's path on one fold, or on the whole sample as fold 0. With a store it saves its answers
// and its solver, and a later one repeats those answers before it solves anything. Each scan of
// the grid starts it afresh.
class ResumablePath {
 public:
  // It refers to its arguments. `store` may be null.
  ResumablePath(Strata strata, const Method& method, int fold, Workspace& workspace,
                PathStore* store);

  int fold() const { return fold_; }

  // Both set the path up, if it is not yet.
  PathData& data();
  const Path& path();

  // For a fold: a fit for each variant of the step, of which the first is 0.
  std::vector<PointFit> solve_variants(const FoldStep& step);

  // For the whole sample.
  using Solved = std::pair<PointFit, std::shared_ptr<const Estimate>>;
  Solved solve_estimate(const FoldStep& step, int variant = 0);

  // Offers it to the store, unless a solve was broken off.
  void save();

 private:
  struct Answer {
    int point = 0;
    StepKind kind = StepKind::exact;
    std::vector<PointFit> fits;

    // An estimate that nobody held any more is not saved, and nobody will look at its repetition.
    std::weak_ptr<const Estimate> estimate;
    std::shared_ptr<const Estimate> loaded;
  };

  void set_up();
  void transfer(StateStream& stream);
  void start(bool fast);
  Answer* repetition(int point, StepKind kind);
  PointFit solve(const FoldStep& step, int variant);
  void record(Answer answer);

  Strata strata_;
  const Method& method_;
  int fold_;
  Workspace& workspace_;
  PathStore* store_;

  std::optional<PathData> data_;
  std::unique_ptr<Path> path_;
  bool fast_ = false;   // which kind of path that is
  bool begun_ = false;  // whether it has left the top of the grid
  std::vector<Answer> answers_;
  std::size_t given_ = 0;  // of the answers
  double unsaved_seconds_ = 0;
  bool solving_ = false;
};

// Up to this p the folds run side by side. Beyond, they take turns and each uses all the threads.
constexpr Index kLargestSideBySide = 1000;

// The paths that this process holds: all of a sample's, or its share in a team.
class LocalPaths {
 public:
  LocalPaths(Strata strata, Method method, const std::atomic<bool>* stop, const BatchHost& host);

  ResumablePath& whole() { return paths_.front(); }  // on the leader

  int count() const { return static_cast<int>(paths_.size()); }
  Workspace& workspace() { return workspaces_.front(); }

  // Calls `done` for each fold that is held, perhaps from several threads. One that is too dense
  // may answer for those after it. The fast scan gives the whole sample a step too, after its
  // first.
  void solve_folds(const FoldStep& step,
                   const std::function<void(int fold, std::vector<PointFit> fits)>& done,
                   const FoldStep* of_whole = nullptr);

  void save();

 private:
  const Method method_;
  std::deque<Workspace> workspaces_;
  std::deque<ResumablePath> paths_;
};

}  // namespace eagl
