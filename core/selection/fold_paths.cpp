#include "core/selection/fold_paths.hpp"

#include <chrono>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/estimators/registry.hpp"
#include "core/linalg/parallel.hpp"
#include "core/selection/grid.hpp"

namespace eagl {
namespace {

template <class Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// Makes `fit` answer for another solve that it needed.
void absorb(PointFit& fit, const PointFit& other) {
  fit.status = std::max(fit.status, other.status);
  fit.iterations += other.iterations;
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

FoldPaths::FoldPaths(const Sample& sample, const Method& method, const SelectionOptions& options,
                     std::span<const SubsampleGraphs> known)
    : sample_(sample),
      method_(solved_as(method)),
      keep_path_(options.keep_path),
      subsample_paths_(sample, sample.subsamples, method_, known, options.stop) {
  for (int fold = 0; fold <= sample.fold_count(); ++fold) {
    if (fold == 0 || sample.p() <= kLargestSideBySide) {
      workspaces_.emplace_back().stop = options.stop;
    }
    paths_.emplace_back().workspace = &workspaces_.back();
  }

  paths_[0].setup_seconds = seconds_of([&] {
    set_up(0);
    lambdas_ =
        lay_out_grid(paths_[0].moments->without_unknown_pairs(method), *paths_[0].moments, options);
  });
  points_.resize(lambdas_.size());

  const int patience = StoppingRule::default_patience(Selector::cv, options.grid_ratio);
  variant_rules_.assign(paths_[0].path->variants(), StoppingRule(patience));
  live_variants_.resize(variant_rules_.size());
  std::iota(live_variants_.begin(), live_variants_.end(), 0);
}

void FoldPaths::set_up(int fold) {
  FoldPath& own = paths_[fold];
  if (!own.path) {
    FoldMoments& moments = own.moments.emplace(sample_, fold, *own.workspace);
    own.path = start_path(method_, moments, fold);
  }
}

// Variant 0 moves the path to point k, and the others vary what it found.
PointFit FoldPaths::solve(int fold, int k, int variant) {
  Path& path = *paths_[fold].path;
  PointFit fit = variant == 0 ? path.advance(lambdas_[k]) : path.vary(variant);
  paths_[fold].moments->leave_out_fixed_direction(path.precision(), fit.trace, fit.log_det);
  return fit;
}

// Returns an index into the live variants. Those whose own loss has turned are then dropped, but
// for variant 0, which is solved in any case.
int FoldPaths::choose_variant(int k, const std::vector<std::vector<PointFit>>& fits) {
  const auto p = static_cast<double>(sample_.dimension());
  StoppingRule choice(1);
  for (std::size_t v = 0; v < live_variants_.size(); ++v) {
    const HeldOut mean = average(fits, v);
    const double loss = mean.loss(mean.best_multiplier(p), p);
    choice.observe(static_cast<int>(v), loss, true);
    variant_rules_[live_variants_[v]].observe(k, loss, mean.has_edges);
  }

  points_[k].variant = live_variants_[choice.best()];
  std::erase_if(live_variants_, [&](int v) { return v > 0 && variant_rules_[v].turned(); });
  return choice.best();
}

void FoldPaths::solve_folds(int k) {
  std::vector<std::vector<PointFit>> fits(paths_.size() - 1);
  for_each_index(fits.size(), workspaces_.size() > 1, [&](std::size_t i) {
    const double seconds = seconds_of([&] {
      set_up(static_cast<int>(i) + 1);
      for (const int variant : live_variants_) {
        const bool failed = variant > 0 && fits[i][0].status != Status::converged;
        fits[i].push_back(failed ? fits[i][0] : solve(static_cast<int>(i) + 1, k, variant));
      }
    });
    for (PointFit& fit : fits[i]) {
      fit.seconds = seconds;
    }
  });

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
  FoldPath& own = paths_[0];
  for (int next = warm_starts() ? latest_whole_ + 1 : k; !points_[k].precision; ++next) {
    if (!keep_path_ && latest_whole_ >= 0) {
      points_[latest_whole_].precision.reset();
    }
    latest_whole_ = next;

    Point& point = points_[next];
    PointFit fit;
    const double seconds = seconds_of([&] {
      fit = solve(0, next, 0);
      if (point.variant > 0 && fit.status == Status::converged) {
        const PointFit first = std::exchange(fit, solve(0, next, point.variant));
        absorb(fit, first);
      }
      point.precision = std::make_shared<SparseSymmetric>(own.path->precision());
    });
    fit.seconds = seconds + std::exchange(own.setup_seconds, 0);
    point.whole = fit;
  }
}

}  // namespace eagl
