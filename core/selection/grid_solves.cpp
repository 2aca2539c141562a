#include "core/selection/grid_solves.hpp"

#include <cmath>
#include <tuple>
#include <utility>

#include "core/estimators/registry.hpp"

namespace eagl {
namespace {

// A variant with fewer edges is solved so quickly that it is never skipped.
constexpr int kFewestEdgesToSkip = 100;

std::vector<double> geometric(double first, double ratio, int points) {
  std::vector<double> lambdas(first > 0 ? points : 1);
  for (std::size_t k = 0; k < lambdas.size(); ++k) {
    lambdas[k] = first / std::pow(ratio, k);
  }
  return lambdas;
}

// The values of γ at which solved_as(method) may be solved, from the largest down. The automatic
// grid starts where the whole sample's graph is empty; a scan seldom gets to its end.
std::vector<double> lay_out_grid(const Method& method, PathData& whole,
                                 const SelectionOptions& options) {
  if (!has_gamma(method)) {
    return {0};
  }

  // At a fixed γ, choosing α is choosing λ = αγ.
  const double ratio = options.grid_ratio;
  if (method.auto_alpha && method.gamma) {
    return geometric(*method.gamma, ratio, options.grid_points);
  }
  if (std::vector<double> lambdas = given_lambdas(method); !lambdas.empty()) {
    return lambdas;
  }
  const Method solved = whole.without_unknown_pairs(solved_as(method));
  const auto [top, squared] = estimator_of(solved).top(solved, whole);
  return geometric(top, squared ? ratio * ratio : ratio, options.grid_points);
}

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

GridSolves::GridSolves(Strata strata, const Method& method, const SelectionOptions& options,
                       std::span<const SubsampleGraphs> known, const BatchHost& host)
    : sample_(strata.front()),
      keep_path_(options.keep_path),
      tunes_alpha_(estimator_of(method).tunes_alpha),
      team_(host.team),
      local_(strata, solved_as(method), options.stop, host),
      subsample_paths_(strata, 0, sample_.subsamples.size(), solved_as(method), known,
                       options.stop),
      first_schedule_(estimator_of(method).variants,
                      StoppingRule::default_patience(Selector::cv, options.grid_ratio)),
      schedule_(first_schedule_) {
  setup_seconds_ = seconds_of([&] {
    warm_starts_ = local_.whole().path().warm_starts();
    PathData& whole = local_.whole().data();
    whole.strata.front().pairs().share_with(team_);
    lambdas_ = lay_out_grid(method, whole, options);
  });
  points_.resize(lambdas_.size());
}

void GridSolves::restart(bool fast) {
  fast_ = fast;
  points_.assign(lambdas_.size(), {});
  schedule_ = first_schedule_;
  latest_asked_ = latest_whole_ = -1;
}

FoldStep GridSolves::step_at(int k) const {
  return {k, lambdas_[k], schedule_.due(), fast_ ? StepKind::approximate : StepKind::exact};
}

void GridSolves::ask_team(int k) {
  if (team_ != nullptr && k > latest_asked_ && k < size()) {
    latest_asked_ = k;
    team_->ask(step_at(k));
  }
}

// Returns an index into the variants that were solved.
int GridSolves::choose_variant(int k, const std::vector<std::vector<PointFit>>& fits) {
  const auto p = static_cast<double>(sample_.dimension());
  const std::vector<int> solved = schedule_.due();
  std::vector<VariantSchedule::Score> scores;
  for (std::size_t v = 0; v < solved.size(); ++v) {
    const HeldOut mean = average(fits, v);
    scores.push_back({mean.loss(tunes_alpha_ ? mean.best_multiplier(p) : 1, p), mean.has_edges,
                      fits[0][v].edges >= kFewestEdgesToSkip});
  }
  const int best = schedule_.judge(scores, lambdas_[k], lambdas_[std::min(k + 1, size() - 1)]);
  points_[k].variant = solved[best];
  points_[k].least_next_loss = schedule_.least_next_loss();
  return best;
}

void GridSolves::solve_folds(int k, const std::function<void(int)>& solved) {
  std::vector<std::vector<PointFit>> fits(sample_.fold_count());
  std::atomic<int> count = 0;
  const auto take = [&](int fold, std::vector<PointFit> own) {
    if (fold == 0) {
      setup_seconds_ += own.front().seconds;
      return;
    }
    fits[fold - 1] = std::move(own);
    if (solved) {
      solved(++count);
    }
  };
  ask_team(k);

  // The whole sample follows a point behind, and so is at the best one when the loss first rises.
  // Only its certified solve can fail the scan.
  const FoldStep behind = step_at(std::max(k - 1, 0));
  local_.solve_folds(step_at(k), take, fast_ && k > 0 ? &behind : nullptr);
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

std::vector<PointFit> GridSolves::check(std::span<const int> points, std::optional<int> best,
                                        const std::function<void(int)>& solved) {
  const bool is_local = team_ == nullptr || team_->holder_of(kCheckedFold) == 0;
  const auto step = [&](int k) { return FoldStep{k, lambdas_[k], {0}, StepKind::check}; };
  for (std::size_t i = 0; !is_local && i < points.size(); ++i) {
    team_->ask(step(points[i]));
  }
  if (best) {
    solve_whole(*best);
  }
  std::vector<PointFit> fits;
  for (const int k : points) {
    solved(static_cast<int>(fits.size()) + (best ? 1 : 0));
    if (is_local) {
      local_.solve_folds(step(k), [&](int, std::vector<PointFit> own) { fits.push_back(own[0]); });
    } else {
      fits.push_back(team_->await_answer(kCheckedFold).front());
    }
  }
  return fits;
}

void GridSolves::replace_folds(int k, std::vector<PointFit> folds) {
  points_[k].folds = std::move(folds);
  std::vector<std::vector<PointFit>> fits;
  for (const PointFit& fit : points_[k].folds) {
    fits.push_back({fit});
  }
  points_[k].held_out = average(fits, 0);
}

void GridSolves::solve_subsamples(int k) {
  points_[k].subsamples =
      subsample_paths_.advance(std::span(lambdas_).first(k + 1), points_[k].variant);
}

void GridSolves::solve_whole(int k) {
  // Only a scan that may go on solves here straight after the folds, so the team need not wait.
  if (k == latest_asked_ && !fast_) {
    ask_team(k + 1);
  }
  for (int next = warm_starts() ? latest_whole_ + 1 : k; !points_[k].estimate; ++next) {
    if (!keep_path_ && latest_whole_ >= 0) {
      points_[latest_whole_].estimate.reset();
    }
    latest_whole_ = next;

    Point& point = points_[next];
    std::tie(point.whole, point.estimate) = local_.whole().solve_estimate(
        {next, lambdas_[next], {}, fast_ ? StepKind::check : StepKind::exact}, point.variant);
    point.whole.seconds += std::exchange(setup_seconds_, 0);
  }
}

}  // namespace eagl
