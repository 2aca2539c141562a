#include "core/selection/scan.hpp"

#include <algorithm>
#include <cmath>

#include "core/estimators/registry.hpp"

namespace eagl {

Tuning tuning_at(const Method& method, const FoldPaths& paths, int k, double p) {
  constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
  const Estimator& estimator = estimator_of(method);
  const double lambda = paths.lambda(k);
  if (estimator.terms == nullptr) {
    return {kNaN, kNaN, 1};
  }
  if (estimator.rescales.empty()) {
    return {lambda, takes_option(method, "alpha") ? method.alpha : kNaN, 1};
  }

  // c = 1 + (1 - α) γ and λ = αγ.
  if (has_auto_alpha(method)) {
    const double best = paths[k].held_out.best_multiplier(p);
    const double gamma = method.gamma.value_or(lambda + (std::isfinite(best) ? best - 1 : 0));
    return {gamma, gamma > 0 ? lambda / gamma : 1, 1 + (gamma - lambda)};
  }
  const std::vector<double> given = given_gammas(method);
  const double gamma = given.empty() ? lambda / method.alpha : given[k];
  return {gamma, method.alpha, 1 + (1 - method.alpha) * gamma};
}

Scan::Scan(const Method& method, Selector selector, const Sample& sample,
           const SelectionOptions& options)
    : method_(method),
      options_(options),
      selector_(selector),
      n_(static_cast<double>(sample.n())),
      p_(static_cast<double>(sample.p())),
      uses_folds_(selector == Selector::cv || has_auto_alpha(method)),
      cross_validates_(uses_folds_ && selector != Selector::bic && selector != Selector::ebic),
      rule_(options.patience > 0 ? options.patience : StoppingRule::default_patience(selector)) {}

double Scan::information_criterion(const PointFit& fit, double multiplier) const {
  const double extension = selector_ == Selector::ebic ? 4 * options_.ebic_xi * std::log(p_) : 0;
  return n_ * HeldOut{fit.trace, fit.log_det}.loss(multiplier, p_) +
         static_cast<double>(fit.edges) * (std::log(n_) + extension);
}

void Scan::step(FoldPaths& paths, int k) {
  last_ = k;
  const FoldPaths::Point& point = paths[k];
  const Tuning tuning = tuning_at(method_, paths, k, p_);

  // A path ends where it has no estimate: beyond that the penalty is only weaker.
  const auto ended = [](const PointFit& fit) {
    return fit.status == Status::diverged || std::isinf(fit.kkt);
  };
  if (uses_folds_ && std::any_of(point.folds.begin(), point.folds.end(), ended)) {
    live_ = false;
    return;
  }

  double criterion = point.held_out.loss(tuning.multiplier, p_);
  bool has_edges = point.held_out.has_edges;
  if (!cross_validates_ || options_.keep_path ||
      (paths.warm_starts() && rule_.improves(criterion))) {
    paths.solve_whole(k);
    last_whole_ = k;
    if (ended(point.whole)) {
      live_ = false;
      return;
    }
  }
  if (!cross_validates_) {
    criterion = information_criterion(point.whole, tuning.multiplier);
    has_edges = point.whole.edges > 0;
  }

  if (rule_.improves(criterion)) {
    precision_ = last_whole_ == k ? point.precision : nullptr;
  }
  rule_.observe(k, criterion, has_edges);
  curve_.push_back({tuning.gamma, criterion});
  live_ = !rule_.turned();
}

void Scan::finish(FoldPaths& paths) {
  if (!precision_ && rule_.best() >= 0) {
    paths.solve_whole(best());
    precision_ = paths[best()].precision;
  }
}

bool Scan::used_whole(int k) const {
  return k <= last_whole_ || k == rule_.best();
}

Selection Scan::selection(const FoldPaths& paths) const {
  const Tuning tuning = tuning_at(method_, paths, best(), p_);
  Selection selection{.selector = selector_,
                      .gamma = tuning.gamma,
                      .alpha = tuning.alpha,
                      .kkt = std::numeric_limits<double>::infinity()};

  // Divergence ends a path. It is a failure only if that leaves nothing to select.
  const auto account = [&](const PointFit& fit) {
    if (fit.status != Status::diverged || rule_.best() < 0) {
      selection.status = std::max(selection.status, fit.status);
    }
  };
  for (int k = 0; k <= last_; ++k) {
    if (used_folds(k)) {
      std::for_each(paths[k].folds.begin(), paths[k].folds.end(), account);
    }
    if (used_whole(k)) {
      account(paths[k].whole);
    }
  }
  if (!precision_) {
    selection.precision.size = static_cast<int>(p_);
    return selection;
  }

  const PointFit& fit = paths[best()].whole;
  selection.status = std::max(selection.status, fit.status);
  selection.kkt = fit.kkt;
  selection.positive_definite = !std::isnan(fit.log_det);
  selection.precision = *precision_;
  if (selector_ != Selector::fixed && selector_ != Selector::none) {
    selection.curve = curve_;
    selection.grid_end = best() == 0                   ? GridEnd::sparse
                         : best() + 1 == curve_.size() ? GridEnd::dense
                                                       : GridEnd::interior;
  }
  return selection;
}

}  // namespace eagl
