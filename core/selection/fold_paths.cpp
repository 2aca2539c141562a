#include "core/selection/fold_paths.hpp"

#include <chrono>
#include <cmath>
#include <utility>

#include "core/estimators/registry.hpp"
#include "core/selection/grid.hpp"

namespace eagl {
namespace {

constexpr int kFewestToRest = 100;  // edges

HeldOut average(const std::vector<std::vector<PointFit>>& fits, std::size_t variant) {
  HeldOut mean;
  for (const std::vector<PointFit>& fold : fits) {
    mean.trace += fold[variant].trace / static_cast<double>(fits.size());
    mean.log_det += fold[variant].log_det / static_cast<double>(fits.size());
    mean.has_edges = mean.has_edges || fold[variant].edges > 0;
  }
  return mean;
}

}  // namespace

double HeldOut::loss(double multiplier, double p) const {
  const double value = multiplier * trace - log_det - p * std::log(multiplier);
  return std::isnan(value) ? std::numeric_limits<double>::infinity() : value;
}

FoldPaths::FoldPaths(const Sample& sample, const Method& method, const SelectionOptions& options,
                     std::span<const SubsampleGraphs> known, const BatchHost& host)
    : sample_(sample),
      keep_path_(options.keep_path),
      team_(host.team),
      held_(sample, solved_as(method), options.stop, host),
      subsample_paths_(sample, sample.subsamples, solved_as(method), known, options.stop) {
  const auto start = std::chrono::steady_clock::now();
  const Path& path = held_.whole().path();
  FoldMoments& moments = held_.whole().moments();
  moments.pairs().share_with(team_);
  lambdas_ = lay_out_grid(moments.without_unknown_pairs(method), moments, options);
  setup_seconds_ = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();

  deviations_ = moments.fold().deviations;
  warm_starts_ = path.warm_starts();
  points_.resize(lambdas_.size());

  const int patience = StoppingRule::default_patience(Selector::cv, options.grid_ratio);
  race_ = VariantRace(path.variants(), patience);
}

void FoldPaths::ask_team(int k) {
  if (team_ != nullptr && k > latest_asked_ && k < size()) {
    latest_asked_ = k;
    team_->ask({k, lambdas_[k], race_.due()});
  }
}

// Returns an index into the variants that were solved.
int FoldPaths::choose_variant(int k, const std::vector<std::vector<PointFit>>& fits) {
  const auto p = static_cast<double>(sample_.dimension());
  const std::vector<int> solved = race_.due();
  std::vector<VariantRace::Score> scores;
  for (std::size_t v = 0; v < solved.size(); ++v) {
    const HeldOut mean = average(fits, v);
    scores.push_back(
        {mean.loss(mean.best_multiplier(p), p), mean.has_edges, fits[0][v].edges >= kFewestToRest});
  }
  const int best = race_.judge(scores, lambdas_[k], lambdas_[std::min(k + 1, size() - 1)]);
  points_[k].variant = solved[best];
  points_[k].outlook = race_.outlook();
  return best;
}

void FoldPaths::solve_folds(int k, const std::function<void(int)>& solved) {
  std::vector<std::vector<PointFit>> fits(sample_.fold_count());
  std::atomic<int> count = 0;
  const auto take = [&](int fold, std::vector<PointFit> own) {
    fits[fold - 1] = std::move(own);
    if (solved) {
      solved(++count);
    }
  };
  ask_team(k);
  held_.solve_folds({k, lambdas_[k], race_.due()}, take);
  for (int fold = 1; team_ != nullptr && fold <= std::ssize(fits); ++fold) {
    if (team_->holder_of(fold) != 0) {
      take(fold, team_->await_answer(fold));
    }
  }

  // Which other folds were solved depends on the team, so the first that is too dense speaks for
  // all.
  const auto failed = std::ranges::find_if(
      fits, [](const auto& own) { return std::ranges::any_of(own, &PointFit::too_dense); });
  if (failed != fits.end()) {
    std::ranges::fill(fits, std::vector(*failed));
  }

  const std::size_t chosen = choose_variant(k, fits);
  points_[k].held_out = average(fits, chosen);
  for (const std::vector<PointFit>& fold : fits) {
    PointFit& fit = points_[k].folds.emplace_back(fold[chosen]);
    for (std::size_t v = 0; v < fold.size(); ++v) {
      absorb(fit, v == chosen ? PointFit() : fold[v]);
    }
  }
}

void FoldPaths::solve_subsamples(int k) {
  points_[k].subsamples =
      subsample_paths_.advance(std::span(lambdas_).first(k + 1), points_[k].variant);
}

void FoldPaths::solve_whole(int k) {
  // Only a scan that may go on solves here straight after the folds, so the team need not wait.
  if (k == latest_asked_) {
    ask_team(k + 1);
  }
  for (int next = warm_starts() ? latest_whole_ + 1 : k; !points_[k].precision; ++next) {
    if (!keep_path_ && latest_whole_ >= 0) {
      points_[latest_whole_].precision.reset();
    }
    latest_whole_ = next;

    Point& point = points_[next];
    FoldPath::Estimate estimate = held_.whole().solve_estimate(next, lambdas_[next], point.variant);
    point.precision = std::move(estimate.precision);
    point.whole = estimate.fit;
    point.whole.seconds += std::exchange(setup_seconds_, 0);
  }
}

}  // namespace eagl
