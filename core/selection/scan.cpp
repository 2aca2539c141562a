#include "core/selection/scan.hpp"

#include <algorithm>
#include <cmath>

#include "core/estimators/registry.hpp"
#include "core/notes/wording.hpp"

namespace eagl {
namespace {

// A user's grid is tried whole, unless they ask otherwise.
int patience_of(const Method& method, Selector selector, const SelectionOptions& options) {
  if (options.patience > 0) {
    return options.patience;
  }
  return method.grid.empty() ? StoppingRule::default_patience(selector, options.grid_ratio)
                             : StoppingRule::kNever;
}

// What to do when BIC or EBIC falls without bound. The automatic grid has no larger γ to offer, and
// a covariance matrix has no rows to cross-validate on.
Message ways_to_a_minimum(const Method& method, Strata strata) {
  const Message other = strata.front().rows.size() > 0
                            ? compose(Mention{"select", "cv"})
                            : compose("a fixed ", Mention{"gamma"}, " in place of selection");
  return method.grid.empty() ? other
                             : compose("larger values in ", Mention{"grid"}, ", or ", other);
}

}  // namespace

Scan::Scan(const Method& method, Selector selector, Strata strata, const SelectionOptions& options)
    : method_(method),
      strata_(strata),
      options_(options),
      selector_(selector),
      p_(static_cast<double>(strata.front().dimension())),
      uses_folds_(needs_folds(method, {&selector, 1})),
      cross_validates_(uses_folds_ && !is_information_criterion(selector) && !is_judged(selector)),
      rule_(patience_of(method, selector, options)) {
  for (const Sample& stratum : strata) {
    n_ += std::max(stratum.rows_per_pair(), 2.0);
  }
}

// A path ends where it has no estimate: beyond that the penalty is only weaker.
bool Scan::ends_at(std::span<const PointFit> fits) {
  for (const PointFit& fit : fits) {
    live_ = live_ && fit.status != Status::diverged && !std::isinf(fit.kkt) && !fit.too_dense();
    shortage_ = fit.shortage.needed > shortage_.needed ? fit.shortage : shortage_;
  }
  return !live_;
}

// Both return whether the scan goes on.
bool Scan::solve_whole(GridSolves& solves, int k) {
  solves.solve_whole(k);
  last_whole_ = k;
  return !ends_at({&solves[k].whole, 1});
}

bool Scan::solve_for_criterion(GridSolves& solves, int k) {
  if (uses_folds_ && ends_at(solves[k].folds)) {
    return false;
  }
  if (selector_ != Selector::stars) {
    return cross_validates_ || solve_whole(solves, k);
  }
  if (solves[k].subsamples.fits.empty()) {
    solves.solve_subsamples(k);
  }
  return !ends_at(solves[k].subsamples.fits);
}

// AIC is n times the loss, plus 2 for each parameter. BIC has log n in place of 2, and EBIC adds
// 4 ξ log p to that.
Scan::Score Scan::criterion_at(GridSolves& solves, int k) const {
  const GridSolves::Point& point = solves[k];
  const auto [gamma, alpha, multiplier] = tuning_at(method_, solves, k, p_);
  if (selector_ == Selector::stars) {
    return {{gamma, point.subsamples.instability}};
  }
  if (cross_validates_) {
    return {{gamma, point.held_out.loss(multiplier, p_)},
            point.held_out.has_edges,
            point.folds.front().edges};
  }
  const PointFit& fit = point.whole;
  if (is_judged(selector_)) {
    Estimate estimate = *point.estimate;
    rescale(estimate, method_, strata_.front(), solves, k);
    const double loss = fit.passed_over() ? NAN : options_.judge(selector_, estimate, 0);
    return {{gamma, std::isnan(loss) ? HUGE_VAL : loss}, fit.edges > 0, fit.edges};
  }
  const double extension =
      selector_ == Selector::ebic ? 4 * options_.ebic_xi * std::log(strata_.front().p()) : 0;
  const double deviance = n_ * HeldOut{fit.trace, fit.log_det}.loss(multiplier, p_);
  const double charge = fit.parameters.value_or(fit.edges) *
                        (selector_ == Selector::aic ? 2 : std::log(n_) + extension);
  return {{gamma, deviance + charge}, fit.edges > 0, fit.edges, deviance};
}

void Scan::step(GridSolves& solves, int k) {
  last_ = k;
  if (!solve_for_criterion(solves, k)) {
    return;
  }
  if (selector_ == Selector::stars) {
    follow_while_stable(solves, k, criterion_at(solves, k));
  } else {
    follow_to_minimum(solves, k, criterion_at(solves, k));
  }
}

// Whether a criterion that has stopped falling need not be followed for the rule's whole patience.
// That is so if no variant can reach the best loss at the one point that is left. It is also so for
// a graph with over kCostlyEdges for each variable, if it is very large or the scan is to be fast:
// its criterion is smooth, and the further points are the slowest. A patience or a grid that the
// user gave is kept.
bool Scan::can_stop_early(const GridSolves& solves, int k, const Score& score) const {
  constexpr int kCostlyEdges = 2;
  const Index p = strata_.front().p();
  const int idle_points = rule_.patience() - rule_.patience_left();
  const bool has_risen = 3 * idle_points >= rule_.patience();  // for a step of the default grid
  const bool costly =
      (p > kLargestDense || (solves.fast() && has_risen)) && score.edges > kCostlyEdges * p;
  const bool cannot_improve =
      cross_validates_ && rule_.patience_left() == 1 && solves[k].least_next_loss > rule_.lowest();
  return rule_.idle() && (costly || cannot_improve) && options_.patience == 0 &&
         method_.grid.empty();
}

// An edge is charged in full as soon as it enters, but lowers the loss only as the penalty on it
// shrinks. So where many edges enter together, as among the items of a scale, an information
// criterion rises over a long stretch and then falls below its start. The scan therefore goes on
// past its patience if the loss, at its latest rate and without new edges, would reach the best
// value within as many points again. With no more rows than variables the loss falls for ever, and
// the first clear minimum stands.
bool Scan::may_catch_up(const Score& score) const {
  const double fall = last_deviance_ - score.deviance;
  return options_.patience == 0 && n_ > p_ && std::isfinite(fall) &&
         score.point.criterion - rule_.patience() * fall < rule_.lowest();
}

void Scan::follow_to_minimum(GridSolves& solves, int k, const Score& score) {
  // A path with warm starts cannot go back, so it is solved at each point that is the best so far.
  const bool improves = rule_.improves(score.point.criterion);
  if (cross_validates_ && (options_.keep_path || (improves && solves.warm_starts())) &&
      !solve_whole(solves, k)) {
    return;
  }
  if (improves) {
    best_ = {k, last_whole_ == k ? solves[k].estimate : nullptr};
  }
  curve_.push_back(score.point);

  rule_.observe(k, score.point.criterion, score.has_edges);
  if (can_stop_early(solves, k, score)) {
    rule_.give_up();
    live_ = false;
  } else {
    live_ = !rule_.turned() || may_catch_up(score);
  }
  last_deviance_ = score.deviance;
  if (!rule_.idle()) {
    turn_start_ = solves.lambda(k);
  } else if (rule_.turned() ||
             solves.lambda(k) * StoppingRule::default_span(selector_) <= turn_start_) {
    turned_from_ = best_;
  }
}

// StARS selects the last point before the instability reaches its bound, or else the first.
void Scan::follow_while_stable(GridSolves& solves, int k, const Score& score) {
  curve_.push_back(score.point);
  if (std::ranges::any_of(solves[k].subsamples.fits, &PointFit::passed_over)) {
    curve_.back().criterion = HUGE_VAL;
    return;
  }
  const bool stable = score.point.criterion < kMostInstability;
  if ((stable || best_.point < 0) && solve_whole(solves, k) && !solves[k].whole.passed_over()) {
    best_ = {k, solves[k].estimate};
  }
  live_ = live_ && stable;
}

// With singular S the likelihood has no maximum, and the charge for edges has one. So an
// information criterion that is still falling at the end of the scan, give or take its jumps, would
// fall for ever.
bool Scan::falls_without_bound(const GridSolves& solves) const {
  constexpr double kJumps = 1.3;  // a minimum within this factor of the last λ is still falling
  return is_information_criterion(selector_) && best_.point > 0 && !rule_.turned() &&
         options_.patience < StoppingRule::kNever && solves[best_.point].whole.edges > 0 &&
         solves.lambda(best_.point) <= kJumps * solves.lambda(std::ssize(curve_) - 1) &&
         std::ranges::any_of(strata_, lacks_rank);
}

void Scan::finish(GridSolves& solves) {
  unbounded_ = falls_without_bound(solves);
  if (unbounded_ && turned_from_.point >= 0) {
    best_ = turned_from_;
    const double least = curve_[best_.point].criterion;
    curve_.erase(std::find_if(curve_.begin() + best_.point, curve_.end(),
                              [&](const CurvePoint& point) { return point.criterion < least; }),
                 curve_.end());
  }
  if (!best_.estimate && best_.point >= 0) {
    solves.solve_whole(best());
    best_.estimate = solves[best()].estimate;
  }
  fall_back_to_an_estimate(solves);
}

// The folds of a function can have estimates at a γ where the whole sample has none.
void Scan::fall_back_to_an_estimate(GridSolves& solves) {
  while (best_.point >= 0 && solves[best()].whole.passed_over() &&
         std::isfinite(curve_[best()].criterion)) {
    curve_[best()].criterion = HUGE_VAL;
    best_.point = static_cast<int>(std::ranges::min_element(curve_, {}, &CurvePoint::criterion) -
                                   curve_.begin());
    solves.solve_whole(best());
    best_.estimate = solves[best()].estimate;
  }
}

void Scan::require_a_criterion() const {
  if (std::ranges::any_of(curve_, [](const CurvePoint& at) { return at.criterion < HUGE_VAL; })) {
    return;
  }
  const Mention asked{"select", std::string(to_string(selector_))};
  if (selector_ == Selector::stars) {
    refuse_input("select", asked,
                 " has nothing to choose from: at every gamma, some subsample has no estimate");
  }
  if (selector_ == Selector::oracle) {
    refuse_input("select", asked, " has nothing to choose from, since no gamma gave a value of ",
                 Mention{"oracle_metric"},
                 ", which is kll by default. For a method that gives only a graph, use ",
                 Mention{"oracle_metric", "f1"});
  }
  refuse_input("select", asked,
               " compares likelihoods, but no gamma gave a positive definite precision matrix. For "
               "a method that gives only a graph, use StARS: ",
               Mention{"select", "stars"});
}

bool Scan::used_whole(int k) const {
  return k <= last_whole_ || k == best_.point;
}

Message Scan::shortage_at_end(const GridSolves& solves) const {
  const std::string gamma = number_text(tuning_at(method_, solves, last_, p_).gamma, 4);
  const std::string needed = format_bytes(shortage_.needed);
  if (std::isnan(shortage_.free)) {
    return compose("at gamma = ", gamma, " the variables are too strongly linked for ",
                   Mention{"solver", "sparse"}, "; try ", Mention{"solver", "auto"},
                   ", which needs ", needed, " of memory");
  }
  return compose("gamma = ", gamma, " needs ", needed, " of memory, but only ",
                 format_bytes(shortage_.free), " are free");
}

Notes Scan::notes(const GridSolves& solves) const {
  Notes notes;
  if (shortage_.needed > 0) {
    add_note(
        notes, rule_.idle() ? Note::Level::remark : Note::Level::warning, "too-dense",
        "the search for gamma stopped early, at gamma = ", number_text(curve_.back().gamma, 4),
        ", ",
        rule_.idle() ? "after it had passed the best value" : "and a smaller one may be better",
        ": ", shortage_at_end(solves));
  }
  const Message why_unbounded = compose("the covariance matrix is singular, so ",
                                        Mention{"select", std::string(to_string(selector_))},
                                        " keeps improving as gamma approaches 0");
  if (unbounded_ && turned_from_.point < 0 && shortage_.needed == 0) {
    add_note(notes, Note::Level::warning, "unbounded", why_unbounded,
             ", and has no local minimum on the grid; try ", ways_to_a_minimum(method_, strata_));
  } else if (shortage_.needed == 0 && !method_.grid.empty() && selector_ != Selector::stars &&
             std::ssize(curve_) < solves.size()) {
    add_note(notes, Note::Level::warning, "short-grid", "only the largest ", curve_.size(),
             " of the grid's ", solves.size(), " gammas were considered, down to ",
             number_text(curve_.back().gamma, 4), ": ",
             unbounded_       ? why_unbounded
             : rule_.turned() ? compose("the criterion had stopped improving, and ",
                                        Mention{"patience", std::to_string(options_.patience)},
                                        " ended the search")
                              : compose("there is no estimate at the next smaller gamma"));
  }
  return notes;
}

Selection Scan::selection(const GridSolves& solves) const {
  if (best_.point < 0 && shortage_.needed > 0) {
    refuse_input("gamma", shortage_at_end(solves), "; a larger ", Mention{"gamma"},
                 " or fewer variables need less memory");
  }
  const Tuning tuning = tuning_at(method_, solves, best(), p_);
  Selection selection;
  selection.selector = selector_;
  selection.gamma = tuning.gamma;
  selection.alpha = tuning.alpha;

  // Divergence and lack of memory end a path. That is a failure only if it leaves nothing to
  // select.
  const auto account = [&](const PointFit& fit) {
    if ((fit.status != Status::diverged && !fit.too_dense()) || best_.point < 0) {
      selection.status = std::max(selection.status, fit.status);
    }
  };
  for (int k = 0; k <= last_; ++k) {
    if (used_folds(k)) {
      std::for_each(solves[k].folds.begin(), solves[k].folds.end(), account);
    }
    if (used_subsamples(k)) {
      std::for_each(solves[k].subsamples.fits.begin(), solves[k].subsamples.fits.end(), account);
    }
    if (used_whole(k)) {
      account(solves[k].whole);
    }
  }
  if (chooses_gamma(selector_) && selection.status == Status::converged && !curve_.empty()) {
    require_a_criterion();
  }
  if (!best_.estimate) {
    selection.precision.size = static_cast<int>(strata_.front().p());
    return selection;
  }

  const PointFit& fit = solves[best()].whole;
  selection.status = std::max(selection.status, fit.status);
  selection.kkt = fit.kkt;
  selection.positive_definite = !std::isnan(fit.log_det);
  static_cast<Estimate&>(selection) = *best_.estimate;
  if (chooses_gamma(selector_)) {
    selection.curve = curve_;
    selection.notes = notes(solves);
    selection.grid_end = best() == 0                   ? GridEnd::sparse
                         : best() + 1 == curve_.size() ? GridEnd::dense
                                                       : GridEnd::interior;
  }
  return selection;
}

Scans scans_for(Strata strata, std::span<const Method> methods, const SelectionOptions& options) {
  Scans scans(methods.size());
  for (std::size_t m = 0; m < methods.size(); ++m) {
    for (const Selector selector : selectors_of(methods[m], options.selectors)) {
      scans[m].emplace_back(methods[m], selector, strata, options);
    }
  }
  return scans;
}

// The folds advance together, so that no point past the last stop is ever needed.
void run_scans(Scans& scans, GridSolves& solves, const SelectionOptions& options,
               const std::function<void(int, int)>& report) {
  for (int k = 0; k < solves.size(); ++k) {
    for (std::vector<Scan>& of_method : scans) {
      for (Scan& scan : of_method) {
        if (!scan.live()) {
          continue;
        }
        if (solves[k].folds.empty()) {
          report(k, 0);
        }
        if (scan.uses_folds() && solves[k].folds.empty()) {
          solves.solve_folds(k, [&](int solved) { report(k, solved); });
        }
        scan.step(solves, k);
        if (options.scanned != nullptr) {
          *options.scanned = k + 1;
        }
      }
    }
  }
}

}  // namespace eagl
