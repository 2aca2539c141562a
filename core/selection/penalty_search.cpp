#include "core/selection/penalty_search.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/estimators/registry.hpp"
#include "core/selection/networks.hpp"
#include "core/selection/penalty_grid.hpp"
#include "core/selection/stopping_rule.hpp"
#include "core/selection/tuning.hpp"

namespace eagl {
namespace {

using Place = PenaltyGrid::Place;

// Where the networks are fully fused the loss is flat, and only the solver's error would move the
// search. So a point must beat the best by this share of `tol`, for each row that the criterion
// counts.
constexpr double kLeastGainOverTol = 0.1;

class PenaltySearch {
 public:
  PenaltySearch(Strata strata, const Method& method, Selector selector,
                const SelectionOptions& options, const BatchHost& host, LocalPaths& paths)
      : strata_(strata),
        method_(method),
        selector_(selector),
        options_(options),
        host_(host),
        paths_(paths),
        grid_(lay_out_penalties(method, paths.whole().data(), options)),
        p_(static_cast<double>(strata.front().dimension())),
        smooth_(selector == Selector::cv || selector == Selector::validation) {
    for (const Sample& stratum : strata) {
      n_ += std::max(stratum.rows_per_pair(), 2.0);
    }
  }

  void run(MethodResult& result) {
    tasks_ = &result.tasks;
    const std::size_t earlier = tasks_->size();
    grid_.axes[0].given&& grid_.axes[1].given ? try_all() : search();
    if (selector_ == Selector::cv && best_) {
      solved_ = 0;
      std::tie(whole_, estimate_) = paths_.whole().solve_estimate(step_to(*best_));
      record(*best_, 0, whole_);
    }

    Selection& selection = result.selections.emplace_back(selected());
    for (const Task& task : std::span(*tasks_).subspan(earlier)) {
      selection.shared_seconds = selection.seconds += task.seconds;
    }
  }

 private:
  struct Score {
    double criterion = HUGE_VAL;
    double deviance = NAN;        // an information criterion without its charge
    std::array<bool, 2> empty{};  // whether what each axis penalises is all zero
    bool failed = true;
  };

  Tuning tuning_of(Place place) const {
    const double lambda = grid_.penalties_at(place)[0];
    if (estimator_of(method_).rescales.empty()) {
      return {lambda, NAN, 1};
    }
    const double gamma = grid_.axes[0].given ? gammas_[place[0]] : lambda / method_.alpha;
    return {gamma, method_.alpha, 1 + (1 - method_.alpha) * gamma};
  }

  FoldStep step_to(Place place) const {
    const auto [lambda, second] = grid_.penalties_at(place);
    return {.point = solved_, .lambda = lambda, .variants = {0}, .second = second};
  }

  void record(Place place, int fold, const PointFit& fit) {
    const auto [gamma, alpha, multiplier] = tuning_of(place);
    tasks_->push_back({fold, gamma, multiplier * fit.trace, fit.log_det + p_ * std::log(multiplier),
                       fit.edges, fit.status, fit.kkt, fit.iterations, fit.seconds, false,
                       grid_.penalties_at(place)[1]});
    status_ = fit.status == Status::not_converged ? fit.status : status_;
  }

  Score described(const PointFit& fit) const {
    const bool no_lags = lag_count(method_) > 0 && fit.parameters == static_cast<double>(fit.edges);
    return {.empty = {fit.edges == 0, no_lags}, .failed = std::isinf(fit.kkt)};
  }

  Score cross_validate(Place place) {
    const FoldStep step = step_to(place);
    const int folds = strata_.front().fold_count();
    std::vector<PointFit> fits(folds);
    std::atomic<int> done = 0;
    const auto take = [&](int fold, const std::vector<PointFit>& own) {
      fits[fold - 1] = own.front();
      report(place, ++done);
    };
    if (host_.team != nullptr) {
      host_.team->ask(step);
    }
    paths_.solve_folds(step, take);
    for (int fold = 1; host_.team != nullptr && fold <= folds; ++fold) {
      if (host_.team->holder_of(fold) != 0) {
        take(fold, host_.team->await_answer(fold));
      }
    }

    Score score = described(fits.front());
    HeldOut mean;
    for (int fold = 1; fold <= folds; ++fold) {
      record(place, fold, fits[fold - 1]);
      mean.trace += fits[fold - 1].trace / folds;
      mean.log_det += fits[fold - 1].log_det / folds;
    }
    score.criterion = mean.loss(tuning_of(place).multiplier, p_);
    score.failed = std::isinf(score.criterion);
    return score;
  }

  std::vector<Estimate> scaled(Estimate estimate, Place place) const {
    rescale(estimate, method_, paths_.whole().data(), tuning_of(place).multiplier);
    return split_by_stratum(std::move(estimate), strata_.size());
  }

  // The criterion stays ∞ where a bound shows that it cannot win.
  Score score_whole(Place place, const PointFit& fit, const Estimate& estimate) {
    Score score = described(fit);
    if (score.failed || !chooses_gamma(selector_)) {
      score.criterion = score.failed ? HUGE_VAL : 0;
    } else if (is_judged(selector_)) {
      double sum = 0;
      int stratum = 0;
      for (const Estimate& own : scaled(estimate, place)) {
        sum += options_.judge(selector_, own, stratum++);
      }
      score.criterion = std::isnan(sum) ? HUGE_VAL : sum / stratum;
    } else {
      const double columns = static_cast<double>(strata_.front().p()) * (lag_count(method_) + 1);
      const double extension =
          selector_ == Selector::ebic ? 4 * options_.ebic_xi * std::log(columns) : 0;
      const double charge = fit.parameters.value_or(fit.edges) *
                            (selector_ == Selector::aic ? 2 : std::log(n_) + extension);
      if (std::isnan(fit.least_loss)) {
        score.deviance = n_ * HeldOut{fit.trace, fit.log_det}.loss(tuning_of(place).multiplier, p_);
        score.criterion = score.deviance + charge;
      } else if (n_ * fit.least_loss + charge < least_) {
        FoldStep step = step_to(place);
        step.variants = {kRefitVariant};
        const PointFit refit = paths_.whole().solve_variants(step).front();
        tasks_->back().seconds += refit.seconds;
        score.criterion = n_ * (refit.trace - refit.log_det) + charge;
      }
    }
    return score;
  }

  void report(Place place, int folds_solved) const {
    if (host_.watch) {
      host_.watch({.point = solved_,
                   .gamma = tuning_of(place).gamma,
                   .folds_solved = folds_solved,
                   .folds = selector_ == Selector::cv ? strata_.front().fold_count() : 0});
    }
  }

  const Score& visit(Place place) {
    const auto [known, is_new] = scores_.try_emplace(place);
    Score& score = known->second;
    if (!is_new) {
      return score;
    }
    report(place, 0);
    ResumablePath::Solved whole;
    if (selector_ == Selector::cv) {
      score = cross_validate(place);
    } else {
      whole = paths_.whole().solve_estimate(step_to(place));
      record(place, 0, whole.first);
      score = score_whole(place, whole.first, *whole.second);
    }
    ++solved_;
    if (options_.scanned != nullptr) {
      *options_.scanned = solved_;
    }

    if (std::isfinite(score.criterion)) {
      curve_.push_back({tuning_of(place).gamma, score.criterion, grid_.penalties_at(place)[1]});
    }
    const double margin =
        kLeastGainOverTol * method_.tol * (is_information_criterion(selector_) ? n_ : 1);
    if (score.criterion < least_ - margin) {
      least_ = score.criterion;
      best_ = place;
      std::tie(whole_, estimate_) = whole;
    }
    return score;
  }

  // Back and forth, so that each point is next to the last.
  void try_all() {
    const int count = static_cast<int>(grid_.axes[0].values.size());
    for (int second = 0; second < std::ssize(grid_.axes[1].values); ++second) {
      for (int k = 0; k < count; ++k) {
        visit({second % 2 == 0 ? k : count - 1 - k, second});
      }
    }
  }

  // Goes along an axis until so many points in a row are no better. As in a scan, points before the
  // first edge do not count, nor those at which the loss falls fast enough to catch up.
  void follow(Place place, int axis, int step, int patience) {
    double deviance = NAN;
    for (int idle = 0; grid_.contains(place) && (idle < patience || grid_.axes[axis].given);
         place[axis] += step) {
      const Score& score = visit(place);
      if ((score.failed && step > 0) || (score.empty[axis] && step < 0)) {
        return;
      }
      const double fall = std::exchange(deviance, score.deviance) - score.deviance;
      const bool may_catch_up = n_ > p_ * static_cast<double>(strata_.size()) && step > 0 &&
                                axis == 0 && score.criterion - patience * fall < least_;
      idle = best_ == place ? 0 : idle + (score.empty[axis] || may_catch_up ? 0 : 1);
    }
  }

  void search() {
    const int usual = options_.patience > 0
                          ? options_.patience
                          : StoppingRule::default_patience(selector_, options_.grid_ratio);

    // A smooth criterion has turned once it rises. So its first line can take longer steps.
    const bool quick = smooth_ && options_.patience == 0;
    Place start = {grid_.axes[0].start, grid_.axes[1].start};
    const int stride = quick && !grid_.axes[0].given ? usual : 1;
    follow(start, 0, stride, quick ? 1 : usual);
    while (!best_ && --start[1] >= 0) {  // a weak temporal penalty may have no estimate
      follow(start, 0, stride, quick ? 1 : usual);
    }

    const int patience = quick ? 1 : options_.patience > 0 ? usual : usual / 2;
    for (std::optional<Place> before; best_ && best_ != before;) {
      before = best_;
      for (const int axis : {0, 1}) {
        for (const int step : {1, -1}) {
          follow(*best_, axis, step, patience);
        }
      }
      for (const Place corner : {Place{-1, -1}, {1, -1}, {-1, 1}, {1, 1}}) {
        const Place place = {(*before)[0] + corner[0], (*before)[1] + corner[1]};
        if (best_ == before && grid_.contains(place)) {
          visit(place);
        }
      }
    }
  }

  void note_ends(Place best, Selection& selection) const {
    for (const int axis : {0, 1}) {
      const PenaltyGrid::Axis& own = grid_.axes[axis];
      const bool smallest = best[axis] + 1 == std::ssize(own.values) && own.values.back() > 0;
      const bool largest = best[axis] == 0 && own.given;
      if (own.values.size() == 1 || !(smallest || largest)) {
        continue;
      }
      add_note(selection.notes, Note::Level::remark, "grid-end", "the ",
               smallest ? "smallest " : "largest ", axis == 0 ? "gamma" : selection.second_name,
               " that was tried was selected, and a value beyond the grid may be better; ",
               own.given ? compose("add values to ", Mention{axis == 0 ? "grid" : "second_grid"},
                                   ", or leave it out")
                         : compose("try more ", Mention{"grid_points"}));
    }
  }

  Selection selected() const {
    const Place best = best_.value_or(scores_.begin()->first);
    Selection all;
    all.selector = selector_;
    all.gamma = tuning_of(best).gamma;
    all.alpha = tuning_of(best).alpha;
    all.second_name = second_penalty(method_);
    all.second = grid_.penalties_at(best)[1];
    all.precision.size = static_cast<int>(strata_.front().p());
    if (!best_ || std::isinf(whole_.kkt)) {
      all.status = status_ == Status::converged ? Status::diverged : status_;
      return all;
    }
    all.status = status_;
    all.kkt = whole_.kkt;

    std::vector<Estimate> estimates = scaled(*estimate_, best);
    std::vector<Selection> networks(strata_.size() > 1 ? strata_.size() : 0, all);
    for (std::size_t k = 0; k < estimates.size(); ++k) {
      Selection& own = networks.empty() ? all : networks[k];
      static_cast<Estimate&>(own) = std::move(estimates[k]);
      own.rows = strata_[k].n();
    }
    all.networks = std::move(networks);
    if (chooses_gamma(selector_)) {
      all.curve = curve_;
      note_ends(best, all);
    }
    return all;
  }

  Strata strata_;
  const Method& method_;
  const Selector selector_;
  const SelectionOptions& options_;
  const BatchHost& host_;
  LocalPaths& paths_;
  const PenaltyGrid grid_;
  const std::vector<double> gammas_ = given_gammas(method_);
  const double p_;
  double n_ = 0;
  const bool smooth_;

  std::vector<Task>* tasks_ = nullptr;
  int solved_ = 0;
  Status status_ = Status::converged;  // a point without a solution only ends its line
  std::map<Place, Score> scores_;
  std::vector<CurvePoint> curve_;
  std::optional<Place> best_;
  double least_ = HUGE_VAL;
  PointFit whole_;
  std::shared_ptr<const Estimate> estimate_;
};

void refuse_without_bound(const Method& method, const Selection& selection) {
  if (selection.status != Status::diverged) {
    return;
  }
  const Message diagonal = method.penalize_diagonal
                               ? Message()
                               : compose(", or leave out ", Mention{"penalize_diagonal", "false"});
  if (lag_count(method) > 0) {
    refuse_input("gamma_lag",
                 "the objective has no lower bound: there are so few rows that the lagged values "
                 "predict some variable exactly. Use a larger ",
                 Mention{"gamma_lag"}, " or a larger ", Mention{"gamma"}, diagonal);
  }
  refuse_input(
      "gamma",
      "the objective has no lower bound: in some group there are no more rows than variables, or "
      "variables are collinear, and the penalty is too weak to give a solution. Use a ",
      Mention{"gamma"}, " above 0", method.weights ? ", and weights above 0" : "");
}

}  // namespace

// Each selector has a search of its own, which starts the paths afresh.
std::vector<MethodResult> search_penalties(Strata strata, std::span<const Method> methods,
                                           const SelectionOptions& options, const BatchHost& host) {
  LocalPaths paths(strata, solved_as(methods[0]), options.stop, host);
  std::deque<PenaltySearch> searches;  // a path saves only the estimates that are still held
  std::vector<MethodResult> results;
  try {
    for (const Method& method : methods) {
      require_selectors(method, options.selectors);
      MethodResult& result = results.emplace_back();
      for (const Selector selector : selectors_of(method, options.selectors)) {
        searches.emplace_back(strata, method, selector, options, host, paths).run(result);
        refuse_without_bound(method, result.selections.back());
      }
    }
  } catch (const Interrupted&) {
    paths.save();
    throw;
  }
  return results;
}

}  // namespace eagl
