#include "core/selection/scan.hpp"

#include <algorithm>
#include <cmath>

#include "core/estimators/registry.hpp"
#include "core/notes/wording.hpp"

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

namespace {

// A user's grid is tried whole, unless they ask otherwise.
int patience_of(const Method& method, Selector selector, const SelectionOptions& options) {
  if (options.patience > 0) {
    return options.patience;
  }
  return method.grid.empty() ? StoppingRule::default_patience(selector, options.grid_ratio)
                             : StoppingRule::kNever;
}

}  // namespace

Scan::Scan(const Method& method, Selector selector, const Sample& sample,
           const SelectionOptions& options)
    : method_(method),
      sample_(sample),
      options_(options),
      selector_(selector),
      n_(std::max(sample.rows_per_pair(), 2.0)),
      p_(static_cast<double>(sample.dimension())),
      uses_folds_(selector == Selector::cv || has_auto_alpha(method)),
      cross_validates_(uses_folds_ && selector != Selector::bic && selector != Selector::ebic),
      rule_(patience_of(method, selector, options)) {}

double Scan::information_criterion(const PointFit& fit, double multiplier) const {
  const double extension =
      selector_ == Selector::ebic ? 4 * options_.ebic_xi * std::log(sample_.p()) : 0;
  return n_ * HeldOut{fit.trace, fit.log_det}.loss(multiplier, p_) +
         static_cast<double>(fit.edges) * (std::log(n_) + extension);
}

// A path ends where it has no estimate: beyond that the penalty is only weaker.
bool Scan::ends_at(std::span<const PointFit> fits) {
  for (const PointFit& fit : fits) {
    live_ = live_ && fit.status != Status::diverged && !std::isinf(fit.kkt) && !fit.too_dense();
    shortage_ = fit.shortage.needed > shortage_.needed ? fit.shortage : shortage_;
  }
  return !live_;
}

// Over so many variables and edges a criterion is smooth, and each further γ would take longer than
// all before it.
bool Scan::is_costly(const PointFit& fit) const {
  return sample_.p() > kLargestDense && fit.edges > 2 * sample_.p();
}

void Scan::step(FoldPaths& paths, int k) {
  last_ = k;
  const FoldPaths::Point& point = paths[k];
  const Tuning tuning = tuning_at(method_, paths, k, p_);

  if (uses_folds_ && ends_at(point.folds)) {
    return;
  }

  if (selector_ == Selector::stars) {
    step_while_stable(paths, k, tuning.gamma);
    return;
  }

  double criterion = point.held_out.loss(tuning.multiplier, p_);
  bool has_edges = point.held_out.has_edges;
  if (!cross_validates_ || options_.keep_path ||
      (paths.warm_starts() && rule_.improves(criterion))) {
    paths.solve_whole(k);
    last_whole_ = k;
    if (ends_at({&point.whole, 1})) {
      return;
    }
  }
  if (!cross_validates_) {
    criterion = information_criterion(point.whole, tuning.multiplier);
    has_edges = point.whole.edges > 0;
  }

  if (rule_.improves(criterion)) {
    best_ = {k, last_whole_ == k ? point.precision : nullptr};
  }
  rule_.observe(k, criterion, has_edges);
  const bool costly = is_costly(cross_validates_ ? point.folds.front() : point.whole);
  const bool hopeless =
      cross_validates_ && rule_.patience_left() == 1 && point.outlook > rule_.lowest();
  if (rule_.idle() && (costly || hopeless) && options_.patience == 0 && method_.grid.empty()) {
    rule_.give_up();
  }
  curve_.push_back({tuning.gamma, criterion});
  live_ = !rule_.turned();

  if (!rule_.idle()) {
    turn_start_ = paths.lambda(k);
  } else if (paths.lambda(k) * StoppingRule::default_span(selector_) <= turn_start_) {
    turned_from_ = best_;
  }
}

// StARS selects the last point before the instability reaches its bound, or else the first.
void Scan::step_while_stable(FoldPaths& paths, int k, double gamma) {
  const FoldPaths::Point& point = paths[k];
  if (point.subsamples.fits.empty()) {
    paths.solve_subsamples(k);
  }
  if (ends_at(point.subsamples.fits)) {
    return;
  }
  curve_.push_back({gamma, point.subsamples.instability});
  const bool stable = point.subsamples.instability < kMostInstability;
  if (stable || k == 0) {
    paths.solve_whole(k);
    last_whole_ = k;
    if (!ends_at({&point.whole, 1})) {
      best_ = {k, point.precision};
    }
  }
  live_ = live_ && stable;
}

// With singular S the likelihood has no maximum, and the charge for edges has one. So an
// information criterion that is still falling at the end of the scan, give or take its jumps, would
// fall for ever.
bool Scan::falls_without_bound(const FoldPaths& paths) const {
  constexpr double kJumps = 1.3;
  return (selector_ == Selector::bic || selector_ == Selector::ebic) && best_.point > 0 &&
         !rule_.turned() && options_.patience < StoppingRule::kNever &&
         paths[best_.point].whole.edges > 0 &&
         paths.lambda(best_.point) <= kJumps * paths.lambda(std::ssize(curve_) - 1) &&
         lacks_rank(sample_);
}

void Scan::finish(FoldPaths& paths) {
  unbounded_ = falls_without_bound(paths);
  if (unbounded_ && turned_from_.point >= 0) {
    best_ = turned_from_;
    const double least = curve_[best_.point].criterion;
    curve_.erase(std::find_if(curve_.begin() + best_.point, curve_.end(),
                              [&](const CurvePoint& point) { return point.criterion < least; }),
                 curve_.end());
  }
  if (!best_.precision && best_.point >= 0) {
    paths.solve_whole(best());
    best_.precision = paths[best()].precision;
  }
}

bool Scan::used_whole(int k) const {
  return k <= last_whole_ || k == best_.point;
}

Message Scan::shortage_at_end(const FoldPaths& paths) const {
  const std::string gamma = number_text(tuning_at(method_, paths, last_, p_).gamma, 4);
  const std::string needed = format_bytes(shortage_.needed);
  if (std::isnan(shortage_.free)) {
    return compose("at gamma = ", gamma, " the variables are too strongly linked for ",
                   Mention{"solver", "sparse"}, ", and ", Mention{"solver", "auto"}, " needs ",
                   needed, " of memory");
  }
  return compose("gamma = ", gamma, " needs ", needed, " of memory, and ",
                 format_bytes(shortage_.free), " are free");
}

Notes Scan::notes(const FoldPaths& paths) const {
  Notes notes;
  if (shortage_.needed > 0) {
    add_note(notes, rule_.idle() ? Note::Level::remark : Note::Level::warning, "too-dense",
             "the path reached gamma = ", number_text(curve_.back().gamma, 4), ", ",
             rule_.idle() ? "past the best one" : "and a smaller one may be better", ": ",
             shortage_at_end(paths));
  }
  const Message why_unbounded = compose("the covariance matrix is singular, so ",
                                        Mention{"select", std::string(to_string(selector_))},
                                        " favours smaller gammas without bound");
  if (unbounded_ && turned_from_.point < 0 && shortage_.needed == 0) {
    add_note(notes, Note::Level::warning, "unbounded", why_unbounded,
             ", and found no minimum before that; try larger ones, or ", Mention{"select", "cv"});
  } else if (shortage_.needed == 0 && !method_.grid.empty() && selector_ != Selector::stars &&
             std::ssize(curve_) < paths.size()) {
    add_note(notes, Note::Level::warning, "short-grid", "only the largest ", curve_.size(),
             " of the grid's ", paths.size(), " gammas were considered, down to ",
             number_text(curve_.back().gamma, 4), ": ",
             unbounded_ ? why_unbounded
             : rule_.turned()
                 ? compose(Mention{"patience", std::to_string(options_.patience)}, " ran out")
                 : compose("the next has no estimate"));
  }
  return notes;
}

Selection Scan::selection(const FoldPaths& paths) const {
  if (best_.point < 0 && shortage_.needed > 0) {
    refuse_input("gamma", shortage_at_end(paths), "; a larger ", Mention{"gamma"},
                 " or fewer variables need less");
  }
  const Tuning tuning = tuning_at(method_, paths, best(), p_);
  Selection selection{.selector = selector_,
                      .gamma = tuning.gamma,
                      .alpha = tuning.alpha,
                      .kkt = std::numeric_limits<double>::infinity()};

  // Divergence and lack of memory end a path. That is a failure only if it leaves nothing to
  // select.
  const auto account = [&](const PointFit& fit) {
    if ((fit.status != Status::diverged && !fit.too_dense()) || best_.point < 0) {
      selection.status = std::max(selection.status, fit.status);
    }
  };
  for (int k = 0; k <= last_; ++k) {
    if (used_folds(k)) {
      std::for_each(paths[k].folds.begin(), paths[k].folds.end(), account);
    }
    if (used_subsamples(k)) {
      std::for_each(paths[k].subsamples.fits.begin(), paths[k].subsamples.fits.end(), account);
    }
    if (used_whole(k)) {
      account(paths[k].whole);
    }
  }
  if (!best_.precision) {
    selection.precision.size = static_cast<int>(sample_.p());
    return selection;
  }

  const PointFit& fit = paths[best()].whole;
  selection.status = std::max(selection.status, fit.status);
  selection.kkt = fit.kkt;
  selection.positive_definite = !std::isnan(fit.log_det);
  selection.precision = *best_.precision;
  if (selector_ != Selector::fixed && selector_ != Selector::none) {
    selection.curve = curve_;
    selection.notes = notes(paths);
    selection.grid_end = best() == 0                   ? GridEnd::sparse
                         : best() + 1 == curve_.size() ? GridEnd::dense
                                                       : GridEnd::interior;
  }
  return selection;
}

}  // namespace eagl
